"""Holds concrete ⊆ run time = deferred ⊆ sliced ⊆ static on random Fun programs, and tests their slices.

python -m soundness.fun --pairs 100000
"""

from __future__ import annotations

import argparse
import gc
import json
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Final

from chukji.concrete import fun as concrete
from chukji.concrete.fun import Constructed, Failure, Value, evaluate, single_values
from chukji.errors import IncompleteError
from chukji.frontends.fun import syntax
from chukji.frontends.fun.parser import parse
from chukji.frontends.fun.syntax import Node
from chukji.report.fun_run import show_value
from chukji.sets.algebra import EVERYTHING, MAX_WORK, Sets
from chukji.sets.analysis import Analysis
from chukji.sets.atoms import ABSENT, Atom, Closure, Data, Others, Unit, field_of
from chukji.sets.checks import verdicts
from chukji.sets.inputs import ANY, Input, grammar_of
from chukji.sets.preparation import Prepared, prepare
from chukji.sets.slicing import Slice, value_slice
from chukji.sets.solution import Content, Solution
from soundness.fun_programs import RandomProgram

_DRAWS_PER_PROGRAM: Final = 50
_STEPS: Final = 500
_SLICES_PER_PROGRAM: Final = 2
_DOMAINS: Final = (*[None] * 7, "sign", "constant", "interval", "congruence", "interval,congruence")


class Violation(Exception):
    pass


def describes(solution: Solution, content: Content, value: Value, depth: int = 6) -> bool:
    """Membership in a solution's tree grammar, down to a depth."""
    if isinstance(value, int):
        return solution.integers.contains(content.number, value)
    if value is None:
        return Unit() in content.atoms
    if isinstance(value, concrete.Closure):
        return any(
            isinstance(atom, Closure) and atom.function == value.function.number for atom in content.atoms
        )

    def fits(atom: Atom, value: Constructed) -> bool:
        if isinstance(atom, Data):
            extra = len(value.fields) - len(atom.fields)
            return atom.name == value.name and (extra == 0 or (extra > 0 and atom.rest != ABSENT))
        return isinstance(atom, Others) and value.name not in atom.excluded

    return any(
        not depth
        or all(
            describes(solution, solution.of_variable(field_of(atom, index)), field, depth - 1)
            for index, field in enumerate(value.fields)
        )
        for atom in content.atoms
        if fits(atom, value)
    )


class _Snapshot:
    """A solution in terms that do not depend on how its variables were numbered."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.contents: dict[object, tuple[set[object], int]] = {}
        for variable in range(len(solution.variables)):
            atoms, number = solution.atoms_at(variable), solution.number_at(variable)
            if atoms or number:
                self.contents[self._name(variable)] = set(map(self._atom, atoms)), number

    def _name(self, variable: int) -> object:
        if variable < self.solution.variables.node_count:
            return variable
        node, context = self.solution.variables.origin(variable)
        return node, self.solution.variables.contexts[context]

    def _atom(self, atom: Atom) -> object:
        if isinstance(atom, Closure):
            return Closure, atom.function, self.solution.variables.contexts[atom.context]
        if isinstance(atom, Data) and atom.fields and atom.fields[0] >= 0:
            return Data, atom.name, tuple(map(self._name, atom.fields))
        return atom

    def exceeds(self, other: _Snapshot) -> object:
        """A variable that has something here which it lacks in the other."""
        mine, theirs = self.solution.integers, other.solution.integers
        for name, (atoms, number) in self.contents.items():
            their_atoms, their_number = other.contents.get(name, (set(), 0))
            extra = atoms - their_atoms
            if extra and Others((), ANY) in their_atoms:
                extra = {atom for atom in extra if not isinstance(atom, Data | Others)}
            if extra or (number and not mine.hull(number) <= theirs.hull(their_number)):
                return name
        return None


class _Trial:
    """One program, with settings that follow from the seed."""

    def __init__(self, seed: int, counts: Counter[str]) -> None:
        self.source = RandomProgram(seed, depth=5 if seed % 41 == 0 else 4 if seed % 13 < 3 else 3)
        self.counts = counts
        self.program = parse(self.source.text, "random.fun")
        self.domain = _DOMAINS[seed % len(_DOMAINS)]
        self.prune = seed % 7 != 0
        self.analysis = Analysis(self.program, self.domain, k=(0, 0, 0, 1, 2)[seed % 5], prune=self.prune)
        self.static = _Snapshot(self.analysis.solve())
        self.deferred, self.sliced = (
            Prepared(json.loads(json.dumps(prepare(self.analysis, mode)))) for mode in ("deferred", "sliced")
        )
        nodes = self.program.nodes
        arms = (arm for node in nodes if isinstance(node, syntax.Case) for arm in node.arms)
        self.fields: set[Node] = {binder for arm in arms for _, binder in arm.binders}
        self.fields.update(node for node in nodes if isinstance(node, syntax.Selection))
        self.sets = Sets()
        self.tried: set[str] = set()
        self.slices: dict[str, tuple[Value, int, Slice]] = {}

    def try_pair(self, as_set: bool) -> None:
        """One that was tried before is not counted again."""
        value = {name: text for name, text in self.source.value().items() if name in self.program.inputs}
        texts = self.source.set_around(value) if as_set else value
        if str(texts) not in self.tried:
            self.tried.add(str(texts))
            try:
                self._try(self._read(value), self._read(texts) if as_set else None)
            except Violation as violation:
                raise Violation(f"{violation}\ninput: {texts}\n{self.source.text}") from None

    def _read(self, texts: dict[str, str]) -> dict[str, int]:
        return {name: self.sets.read(text, name) for name, text in texts.items()}

    def _try(self, value: dict[str, int], around: dict[str, int] | None) -> None:
        single = grammar_of(self.sets, value)
        input = single if around is None else grammar_of(self.sets, around)
        solutions = self.analysis.solve(input), self.deferred.specialize(input), self.sliced.specialize(input)
        at_run_time, deferred, sliced = map(_Snapshot, solutions)
        is_finite = self.domain is None or "interval" not in self.domain
        if is_finite:
            for claim, smaller, larger in (
                ("run time ⊆ deferred", at_run_time, deferred),
                ("deferred ⊆ run time", deferred, at_run_time),
                ("deferred ⊆ sliced", deferred, sliced),
                ("sliced ⊆ static", sliced, self.static),
            ):
                if (variable := smaller.exceeds(larger)) is not None:
                    raise Violation(f"{claim} fails at {variable}")
        result = self._run(single, solutions[:1] if is_finite else (*solutions, self.static.solution))
        self._count_features(at_run_time)
        if input is single and self.domain is None:
            self._try_slices(value, result, solutions[0])

    def _run(self, input: Input, solutions: tuple[Solution, ...]) -> str | None:
        """Gives the result as a SET, if there is one."""
        seen: dict[tuple[int, int], tuple[Node, Value]] = {}
        result = failure = None
        try:
            values = single_values(input, list(self.program.inputs))
            outcome = evaluate(
                self.program, values, _STEPS, lambda n, v: seen.update({(n.number, id(v)): (n, v)})
            )
            result = show_value(outcome, 200)
        except Failure as error:
            failure = error
        except IncompleteError:
            self.counts["runs stopped"] += 1
        self.counts["runs that return"] += result is not None
        self.counts["runs that fail"] += failure is not None
        self.counts["runs that recurse"] += any(_is_recursive_use(node) for node, _ in seen.values())
        self.counts["runs that take a function out of data"] += any(
            node in self.fields and isinstance(value, concrete.Closure) for node, value in seen.values()
        )
        passed = {node for node, _ in seen.values()}
        for solution in solutions:
            for node, value in seen.values():
                if not describes(solution, solution.of_node(node.number), value):
                    raise Violation(
                        f"node {node.number} has the value {show_value(value, 200)}, which was ruled out"
                    )
            for _, operation, status, _ in verdicts(self.program, solution):
                fails = failure is not None and failure.operation is operation
                if (fails and status in ("proved", "unreachable")) or (
                    operation in passed and status in ("error", "unreachable")
                ):
                    raise Violation(f"node {operation.number} is wrongly '{status}'")
        return None if result is None or "<" in result or result.endswith("...") else result

    def _count_features(self, at_run_time: _Snapshot) -> None:
        def callees(solution: Solution) -> Iterator[int]:
            return (len(solution.of_node(call.callee).atoms) for call in self.analysis.outline.calls)

        pairs = zip(callees(at_run_time.solution), callees(self.static.solution), strict=True)
        self.counts["pairs with a callee that depends on the input"] += any(
            0 < now < ever for now, ever in pairs
        )
        self.counts["pairs"] += 1

    def _try_slices(self, value: dict[str, int], result: str | None, at_run_time: Solution) -> None:
        sets = self.sets
        if result is not None and result not in self.slices and len(self.slices) < _SLICES_PER_PROGRAM:
            demand = sets.read(result, "result")
            wanted_value = single_values(grammar_of(sets, {"result": demand}), ["result"])["result"]
            found = value_slice(self.analysis, 0, sets, demand)
            # What is tested is the slice as it is printed.
            inputs = sets.union([self._tuple(self._read(alternative)) for alternative in found.alternatives])
            self.slices[result] = wanted_value, inputs, found
            self.counts["slices"] += 1
            self.counts["slices that hit a bound"] += bool(found.bounds)
        for wanted, (wanted_value, inputs, found) in self.slices.items():
            sets.fuel = MAX_WORK
            is_inside = not sets.is_empty(sets.intersection([inputs, self._tuple(value)]))
            is_allowed = describes(at_run_time, at_run_time.of_node(0), wanted_value, depth=200)
            if is_allowed and not is_inside:
                raise Violation(f"the slice for {wanted} leaves out an input that may give it: {found}")
            if is_inside and not is_allowed and not found.bounds:
                raise Violation(
                    f"the slice for {wanted} has an input that cannot give it, yet no bound: {found}"
                )
            self.counts["inputs tested against a slice"] += 1

    def _tuple(self, given: dict[str, int]) -> int:
        return self.sets.construction(
            "Inputs", [given.get(name, EVERYTHING) for name in self.program.inputs], False
        )


def _is_recursive_use(node: Node) -> bool:
    function = node.function
    while isinstance(node, syntax.Variable) and function is not None:
        if function.name == node.binder.label:
            return True
        function = function.function
    return False


def try_pairs(pairs: int, seed: int = 0) -> Counter[str]:
    """At least so many different ones. Raises `Violation`."""
    counts: Counter[str] = Counter()
    while counts["pairs"] < pairs:
        trial = _Trial(seed, counts)
        for index in range(_DRAWS_PER_PROGRAM):
            try:
                trial.try_pair(as_set=index % 6 == 5)
            except Violation as violation:
                raise Violation(f"seed {seed}: {violation}") from None
        counts["programs"] += 1
        if counts["programs"] % 100 == 0:
            print(f"{counts['pairs']:,} pairs", file=sys.stderr)
        seed += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=100_000, help="of a program and an input")
    parser.add_argument("--seed", type=int, default=0, help="of the first program")
    arguments = parser.parse_args()
    gc.set_threshold(100_000)
    try:
        counts = try_pairs(arguments.pairs, arguments.seed)
    except Violation as violation:
        sys.exit(str(violation))
    print("No violation.")
    for name, count in sorted(counts.items()):
        print(f"{count:>9,} {name}")


if __name__ == "__main__":
    main()
