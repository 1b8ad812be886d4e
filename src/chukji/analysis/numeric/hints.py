"""What a program's own tests suggest about a loop: where its phases change, and where its values stop.

Tests are carried to the head of the loop through the assignments in between. Any hint is sound to use.
"""

from __future__ import annotations

from typing import Final, NamedTuple, final

from chukji.analysis.numeric.graph import (
    Action,
    Definition,
    Discard,
    Graph,
    Guard,
    Let,
    Operate,
    Wrap,
    integer_constant,
)
from chukji.analysis.numeric.slicing import cycles
from chukji.domains.expr import Constraint, Expr, Linear, Relation, Var
from chukji.domains.numbers import Number
from chukji.solver.order import Component

_MOST_ATOMS: Final = 24
_MOST_RESIDUES: Final = 4


@final
class Atom:
    """A test of `form`: against `limit`, or by its residue if there is a `modulus`.

    The form has no constant, and its first coefficient is positive.
    """

    def __init__(self, form: Linear, limit: Number, three_way: bool, modulus: int, source: int) -> None:
        self.form = form
        self.limit = limit
        self.three_way = three_way
        self.modulus = modulus
        #: The node that makes the test.
        self.source = source
        self.key = form.key, limit, three_way, modulus

    def cases(self) -> list[Constraint]:
        """Constraints of which every memory satisfies exactly one."""
        form, limit = self.form, self.limit
        if self.modulus:
            return [(form - residue) % self.modulus == 0 for residue in range(self.modulus)]
        return (
            [form < limit, form == limit, form > limit] if self.three_way else [form <= limit, form > limit]
        )


def _test(constraint: Constraint, source: int) -> list[Atom]:
    form = constraint.normalized().expr.linear()
    if form is None or not form.terms:
        return []
    three_way = constraint.relation in (Relation.EQ, Relation.NE) or form.real
    if form.terms[min(form.terms, key=Var.order)] > 0:
        return [Atom(Linear(form.terms), -form.constant, three_way, 0, source)]
    limit = form.constant if three_way else form.constant - 1
    return [Atom(Linear(form.terms).scaled(-1), limit, three_way, 0, source)]


def _residue(value: Expr, modulus: int, source: int) -> list[Atom]:
    form = value.linear()
    if form is None or form.real or not 1 < modulus <= _MOST_RESIDUES:
        return []
    terms = {variable: factor % modulus for variable, factor in form.terms.items() if factor % modulus}
    return [Atom(Linear(terms), 0, False, modulus, source)] if terms else []


def _substituted(atoms: list[Atom], variable: Var, value: Expr | None) -> list[Atom]:
    found = []
    for atom in atoms:
        if variable not in atom.form.terms:
            found.append(atom)
        elif value is not None:
            form = atom.form.substitute({variable: value})
            if atom.modulus:
                found += _residue(form, atom.modulus, atom.source)
            else:
                found += _test(form == atom.limit if atom.three_way else form <= atom.limit, atom.source)
    return found


def _before(action: Action, atoms: list[Atom], node: int) -> list[Atom]:
    if isinstance(action, Guard):
        return _test(action.constraint, node) + atoms
    if isinstance(action, Let | Wrap):
        return _substituted(atoms, action.target, action.value)
    if isinstance(action, Definition):
        atoms = _substituted(atoms, action.target, None)
    if isinstance(action, Operate):
        constant = integer_constant(action.right) or 0
        if action.operator in ("/", "%") or (action.operator == "&" and constant in (1, 3)):
            return _residue(action.left, constant + (action.operator == "&"), node) + atoms
        if action.operator == "*":
            return _test(action.left == 0, node) + _test(action.right == 0, node) + atoms
    return atoms


def _after(action: Action, atoms: list[Atom], node: int) -> list[Atom]:
    if isinstance(action, Guard):
        return _test(action.constraint, node) + atoms
    if isinstance(action, Discard):
        return [atom for atom in atoms if atom.form.terms.keys().isdisjoint(action.variables)]
    assert isinstance(action, Definition)
    target = action.target
    form = action.value.linear() if isinstance(action, Let | Wrap) else None
    if form is None:
        return _substituted(atoms, target, None)
    if form.terms.get(target) == 1:
        return _substituted(atoms, target, target * 2 - form)
    atoms = _substituted(atoms, target, None)
    if target in form.terms:
        return atoms
    for variable, factor in form.terms.items():
        if factor == 1:
            atoms = _substituted(atoms, variable, target - form + variable) + atoms
    return _test(target == form, node) + atoms


def _distinct(atoms: list[Atom]) -> list[Atom]:
    unique: dict[object, Atom] = {}
    for atom in atoms:
        unique.setdefault(atom.key, atom)
    return list(unique.values())[:_MOST_ATOMS]


class LoopHints(NamedTuple):
    #: Tests that the loop makes, and tests that follow it.
    phases: list[Atom]
    goals: list[Atom]
    #: Forms, each with the limits that widening should try for it, in ascending order.
    limits: list[tuple[Linear, list[Number]]]
    #: The variables that the loop assigns.
    changed: set[Var]
    #: The integers that it computes with, but does not assign.
    parameters: list[Var]
    #: Those assigned only constants, such as flags and the states of an automaton, with their values.
    enumerations: list[Atom]


def tests_ahead(graph: Graph, order: list[Component]) -> dict[int, list[Atom]]:
    """For each node, the tests that follow it, in terms of the variables as they are there."""
    ahead: dict[int, list[Atom]] = {}
    for node in reversed([node for part in order for node in part.nodes()]):
        atoms = [atom for successor in graph.successors[node] for atom in ahead.get(successor, ())]
        for action in reversed(graph.actions[node]):
            atoms = _before(action, atoms, node)
        ahead[node] = _distinct(atoms)
    return ahead


def hints_of(graph: Graph, order: list[Component]) -> dict[int, LoopHints]:
    nodes = [node for part in order for node in part.nodes()]
    ahead = tests_ahead(graph, order)
    predecessors = graph.predecessors()
    behind: dict[int, list[Atom]] = {}
    for node in nodes:
        atoms = [atom for predecessor in predecessors[node] for atom in behind.get(predecessor, ())]
        for action in graph.actions[node]:
            atoms = _after(action, atoms, node)
        behind[node] = _distinct(atoms)
    return {
        cycle.head: _loop_hints(
            graph,
            cycle,
            ahead[cycle.head],
            [atom for node in predecessors[cycle.head] for atom in behind[node]],
        )
        for cycle in cycles(order)
    }


def _loop_hints(graph: Graph, cycle: Component, ahead: list[Atom], behind: list[Atom]) -> LoopHints:
    members = cycle.nodes()
    inside = set(members)
    limits: dict[object, tuple[Linear, set[Number]]] = {}
    for atom in ahead + behind:
        if not atom.modulus:
            nearby = (atom.limit - 1, atom.limit, atom.limit + 1)
            limits.setdefault(atom.form.key, (atom.form, set()))[1].update(nearby)
    constants: dict[Var, list[int | None]] = {}
    operands: set[Var] = set()
    for node in members:
        for action in graph.actions[node]:
            if isinstance(action, Definition):
                operands.update(action.reads)
                constant = integer_constant(action.value) if isinstance(action, Let) else None
                constants.setdefault(action.target, []).append(constant)
    enumerations = [
        atom
        for variable, values in constants.items()
        for value in values
        if value is not None and None not in values
        for atom in _test(variable == value, cycle.head)
    ]
    return LoopHints(
        [atom for atom in ahead if atom.source in inside],
        [atom for atom in ahead if atom.source not in inside],
        [(form, sorted(values)) for form, values in limits.values()],
        set(constants),
        sorted((variable for variable in operands - set(constants) if not variable.real), key=Var.order),
        _distinct(enumerations),
    )
