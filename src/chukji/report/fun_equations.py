"""The result of `equations` for Fun: the constraints, given and discovered, and their solution."""

from __future__ import annotations

from itertools import product
from typing import Any, ClassVar, Final

from chukji.domains.value import Value
from chukji.errors import InputError
from chukji.report.fun_flow import joined, rule_lines, section
from chukji.report.fun_grammar import Grammar
from chukji.sets.algebra import Ranges
from chukji.sets.analysis import Analysis
from chukji.sets.atoms import ABSENT
from chukji.sets.constraints import Apply, Compute, Constraint, HasAtom, HasInteger, Includes, Match, Reach
from chukji.sets.inputs import Input, Piece
from chukji.sets.integers import NEGATION
from chukji.sets.resolutions import counted_constraints, resolutions
from chukji.sets.solution import Content

MAX_ITERATES: Final = 20
MAX_ENVIRONMENTS: Final = 4096


class Equations:
    exit_status: ClassVar[int] = 0

    def __init__(self, analysis: Analysis, input: Input, tabulate: bool) -> None:
        self._analysis = analysis
        self._table = _table(analysis, input) if tabulate else None
        self._solver = analysis.unsolved().supply(input, analysis.outline.inputs)
        self._iterates: list[dict[int, Content]] = []
        self._sweeps = 0
        self._known: dict[int, Content] = {}
        self._solver.solve(self._record)
        self._record()

    def to_json(self) -> dict[str, Any]:
        solver, program = self._solver, self._analysis.program
        grammar = Grammar(self._analysis.outline, solver)
        name = grammar.name
        counted = [constraint for _, constraint in counted_constraints(solver)]
        inputs = self._analysis.outline.inputs
        document = {
            "version": 1,
            "unknowns": [
                {"symbol": name(node.number), **program.source.describe(node)} for node in program.expressions
            ],
            "constraints": [
                f"{name(binder)} ⊇ {grammar.mention(solver.input.root(free))}"
                for free, binder in inputs.items()
            ]
            + [self._written(grammar, each) for each in counted if not isinstance(each, Reach)],
            "discovered": [
                {"constraint": text, "because": because}
                for text, because in self._discovered(grammar, counted).items()
            ],
            "iterates": [
                {
                    name(variable): " | ".join(grammar.productions(content))
                    for variable, content in changes.items()
                }
                for changes in self._iterates
            ],
            "iterates_omitted": self._sweeps - len(self._iterates),
            "result": grammar.value(0),
        }
        for variable in self._variables():
            grammar.mention(variable)
        document["grammar"] = grammar.rules(inlining=False)
        return document if self._table is None else {**document, "table": self._table}

    def to_text(self) -> str:
        document = self.to_json()
        unknowns = (
            f"{each['symbol']} = [{each['text']}] at {each['line']}:{each['column']}"
            for each in document["unknowns"]
        )
        discovered = (f"{each['constraint']}    since {each['because']}" for each in document["discovered"])
        iterates = [
            f"{number}: " + ", ".join(f"{symbol} = {text}" for symbol, text in changes.items())
            for number, changes in enumerate(document["iterates"], 1)
        ]
        if document["iterates_omitted"]:
            iterates.append(f"and {document['iterates_omitted']:,} more sweeps")
        solution = (f"{symbol} = {' | '.join(parts) or '∅'}" for symbol, parts in document["grammar"].items())
        table = (
            ", ".join(f"{name} {value}" for name, value in row["environment"].items())
            + f"  ->  {row['text']}"
            for row in self._table or ()
        )
        return joined(
            [
                *section("Unknowns", unknowns),
                *section("Constraints", document["constraints"]),
                *section("Discovered while solving", discovered),
                *section("Iterates (what each sweep of the worklist changed)", iterates),
                *section("Solution", solution),
                *section("Result for each environment", table),
            ]
        )

    def _variables(self) -> list[int]:
        variables = self._solver.variables
        return [variable for variable in range(len(variables)) if variables.origin(variable)[0] >= 0]

    def _record(self) -> None:
        if len(self._iterates) < MAX_ITERATES:
            contents = {variable: self._solver.of_variable(variable) for variable in self._variables()}
            now = {
                variable: Content(frozenset(each.atoms), each.number) for variable, each in contents.items()
            }
            changes = {v: each for v, each in now.items() if not each.is_empty and each != self._known.get(v)}
            self._known = now
            if not changes:
                return
            self._iterates.append(changes)
        self._sweeps += 1

    def _written(self, grammar: Grammar, constraint: Constraint) -> str:
        name = grammar.name
        if isinstance(constraint, Includes):
            right = grammar.mention(constraint.source)
        elif isinstance(constraint, HasAtom):
            right = grammar.production(self._solver.atom(constraint.atom))
        elif isinstance(constraint, HasInteger):
            right = " | ".join(grammar.integers(constraint.number))
        elif isinstance(constraint, Apply):
            right = f"app({name(constraint.subject)}, {name(constraint.argument)})"
        elif isinstance(constraint, Compute):
            left, operator = name(constraint.left), constraint.operator
            right = f"-{left}" if operator == NEGATION else f"{left} {operator} {name(constraint.right)}"
        else:
            assert isinstance(constraint, Match)
            shapes, subject = constraint.patterns.shapes, name(constraint.subject)
            if shapes[0] is not None and constraint.branches[0].block == ABSENT:
                right = f"{shapes[0].name}⁻¹{f'.{shapes[0].arity}' if shapes[0].arity > 1 else ''}({subject})"
            else:
                arms = (
                    f"{shape or '_'} -> {name(arm.result)}"
                    for shape, arm in zip(shapes, constraint.branches, strict=True)
                )
                right = f"case({subject}, {', '.join(arms)})"
        return f"{name(constraint.target)} ⊇ {right}"

    def _discovered(self, grammar: Grammar, counted: list[Constraint]) -> dict[str, str]:
        found: dict[str, str] = {}
        for constraint in counted:
            if isinstance(constraint, Apply | Match):
                for how in resolutions(self._solver, constraint):
                    cause = (
                        "an integer" if how.atom is None else grammar.production(self._solver.atom(how.atom))
                    )
                    for flow in [*how.flows, *(flow for _, flow in how.fields)]:
                        found.setdefault(
                            self._written(grammar, flow), f"{grammar.name(constraint.subject)} ⊇ {cause}"
                        )
        return found


def _table(analysis: Analysis, input: Input) -> list[dict[str, Any]]:
    """The result for each abstract integer of the free variables that were given no set."""
    domain, *others = analysis.domains
    if others or not hasattr(domain, "elements"):
        raise InputError("--all needs a finite domain, such as sign")
    names = [name for name in analysis.outline.inputs if name not in input.roots]
    elements: list[Value] = list(domain.elements())
    if len(elements) ** len(names) > MAX_ENVIRONMENTS:
        raise InputError(
            f"--all: over {MAX_ENVIRONMENTS:,} environments; bind some free variables with --input"
        )
    first = min(input.pieces) - 1
    pieces = input.pieces | {
        first - index: Piece(_ranges(element), ()) for index, element in enumerate(elements)
    }
    rows = []
    for choice in product(range(len(elements)), repeat=len(names)):
        chosen = dict(zip(names, choice, strict=True))
        solution = analysis.solve(
            Input(pieces, input.roots | {name: first - index for name, index in chosen.items()})
        )
        grammar = Grammar(analysis.outline, solution)
        text, rules = grammar.text(solution.of_node(0)), rule_lines(grammar)
        rows.append(
            {
                "environment": {name: str(elements[index]) for name, index in chosen.items()},
                "result": grammar.value(0),
                "text": f"{text} where {', '.join(rules)}" if rules else text,
            }
        )
    return rows


def _ranges(element: Value) -> Ranges:
    hull = element.hull()
    spans = (
        ((hull.low, hull.high),)
        if element.contains(0)
        else ((hull.low, min(hull.high, -1)), (max(hull.low, 1), hull.high))
    )
    return tuple((low, high) for low, high in spans if low <= high)
