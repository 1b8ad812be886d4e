"""Specializing a sliced plan: the input is tested, and what the guards release is passed on.

Nothing here knows of constraints. The work is in proportion to the gates that the input sets off.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final, NamedTuple

from chukji.sets import gates as gate
from chukji.sets.atoms import UNIT, Atom, Data, Others, Patterns, field_of
from chukji.sets.gates import Circuit, Gate
from chukji.sets.graphs import components
from chukji.sets.inputs import ANY_INPUT, Input
from chukji.sets.integers import NONE, Integers
from chukji.sets.solution import Solution, number_of

#: Where the patterns are filed that name no constructor.
_WILDCARD: Final = "_"


class _Probe(NamedTuple):
    """Both the `Matches` gates and the `Field` gates of one position and one list of patterns."""

    patterns: Patterns
    guards: list[int]
    fields: list[tuple[int, int]]


class Wiring:
    """For each gate, those that depend on it."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.roots: list[tuple[int, str]] = []
        #: How many operands each guard needs, and the guards that each one is an operand of.
        self.needs = [1] * len(circuit.gates)
        self.feeds: list[list[int]] = [[] for _ in circuit.gates]
        #: By guard: an `Atoms` gate and its group, or a join and its operand.
        self.releases: dict[int, list[tuple[int, tuple[int, ...]]]] = {}
        self.opens: dict[int, list[tuple[int, int]]] = {}
        #: By operand: a join and the guard of that choice.
        self.joins: dict[int, list[tuple[int, int]]] = {}
        self.readers: dict[int, list[tuple[int, Gate]]] = {}
        self.probes: dict[int, dict[str, dict[object, _Probe]]] = {}
        conjunctions = {i: each for i, each in enumerate(circuit.gates) if isinstance(each, gate.AllOf)}
        for index, each in enumerate(circuit.gates):
            if index not in conjunctions:
                self._wire(index, each)
        #: The conjunctions that only rows use. They are short, and tested when their row is read.
        self.unwired: dict[int, tuple[int, ...]] = {}
        used = {operand for each in conjunctions.values() for operand in each.guards}
        used.update(self.releases, self.opens)
        for index, each in conjunctions.items():
            if self.feeds[index] or index in used:
                self._wire(index, each)
            else:
                self.unwired[index] = each.guards
        for component in components(list(self.joins), self._dependents):
            if component[1:] and any(
                isinstance(circuit.gates[index], gate.Arithmetic) for index in component
            ):
                raise ValueError("arithmetic in a cycle might not end")

    def _dependents(self, index: int) -> list[int]:
        return [user[0] for user in (*self.joins.get(index, ()), *self.readers.get(index, ()))]

    def _wire(self, index: int, each: Gate) -> None:
        if isinstance(each, gate.AllOf | gate.AnyOf):
            self.needs[index] = len(each.guards) if isinstance(each, gate.AllOf) else 1
            for operand in each.guards:
                self.feeds[operand].append(index)
        elif isinstance(each, gate.Atoms):
            for guard, atoms in each.groups:
                self.releases.setdefault(guard, []).append((index, atoms))
        elif isinstance(each, gate.PositionJoin | gate.IntegerJoin):
            for guard, operand in each.choices:
                self.opens.setdefault(guard, []).append((index, operand))
                self.joins.setdefault(operand, []).append((index, guard))
        elif isinstance(each, gate.Matches | gate.Field):
            last = each.shapes[-1]
            named = self.probes.setdefault(each.position, {}).setdefault(last.name if last else _WILDCARD, {})
            probe = named.setdefault(each.shapes, _Probe(Patterns(each.shapes), [], []))
            if isinstance(each, gate.Matches):
                probe.guards.append(index)
            else:
                probe.fields.append((index, each.field))
        elif isinstance(each, gate.Root):
            self.roots.append((index, each.name))
        elif isinstance(each, gate.Arithmetic | gate.Comparison):
            for operand in {each.left, each.right}:
                self.readers.setdefault(operand, []).append((index, each))
        elif not isinstance(each, gate.Literal):
            self.readers.setdefault(each[0], []).append((index, each))


class Specialization(Solution):
    def __init__(self, wiring: Wiring, integers: Integers, input: Input, base: Specialization | None) -> None:
        """Goes on from `base`. Without one, this is the base: what holds before there is any input."""
        super().__init__(wiring.circuit.variables, integers, input)
        self._wiring = wiring
        #: A guard holds once it lacks no operand.
        self._lacking: list[int] = (base._lacking if base else wiring.needs)[:]
        self._atoms: dict[int, tuple[int, ...]] = dict(base._atoms) if base else {}
        self._numbers: dict[int, int] = dict(base._numbers) if base else {}
        self._parts: dict[int, set[int]] = {}
        self._met: list[int] = []
        self._grown: dict[int, None] = {}
        self._arrivals: list[tuple[int, int]] = []
        if base is None:
            self._met = [index for index, lacking in enumerate(self._lacking) if not lacking]
            for index, each in enumerate(wiring.circuit.gates):
                if isinstance(each, gate.Literal):
                    self._raise(index, each.number)
        else:
            self._arrivals = [(index, input.root(name)) for index, name in wiring.roots]
        while self._met or self._grown or self._arrivals:
            while self._arrivals:
                self._arrive(*self._arrivals.pop())
            self._pass_guards()
            self._pass_integers()

    def specialized(self, input: Input, integers: Integers) -> Specialization:
        return Specialization(self._wiring, integers, input, self)

    def atoms_at(self, variable: int) -> Collection[Atom]:
        circuit = self._wiring.circuit
        row = circuit.rows[variable]
        numbers = self._atoms[row.atoms] if row.atoms in self._atoms and self._holds(row.atoms_guard) else ()
        atoms = [circuit.atoms[number] for number in numbers]
        for part in self._parts_of(row):
            atoms += self.input.pieces[part].atoms
        return atoms

    def number_at(self, variable: int) -> int:
        row = self._wiring.circuit.rows[variable]
        is_open = row.integer in self._numbers and self._holds(row.integer_guard)
        number = self._numbers[row.integer] if is_open else NONE
        for part in self._parts_of(row):
            number = self.integers.join(number, number_of(self.input.pieces[part], self.integers))
        return number

    def _holds(self, guard: int) -> bool:
        return all(self._lacking[operand] <= 0 for operand in self._wiring.unwired.get(guard, (guard,)))

    def _parts_of(self, row: gate.Row) -> Collection[int]:
        is_open = row.position in self._parts and self._holds(row.position_guard)
        return self._parts[row.position] if is_open else ()

    def _meet(self, test: int) -> None:
        if self._lacking[test] > 0:
            self._lacking[test] = 0
            self._met.append(test)

    def _raise(self, index: int, number: int) -> None:
        old = self._numbers.get(index, NONE)
        new = self.integers.join(old, number) if old else number
        if new != old:
            self._numbers[index] = new
            self._grown[index] = None

    def _pass_guards(self) -> None:
        met, lacking, atoms = self._met, self._lacking, self._atoms
        feeds, releases, opens = self._wiring.feeds, self._wiring.releases, self._wiring.opens
        for guard in met:
            for user in feeds[guard]:
                lacking[user] -= 1
                if not lacking[user]:
                    met.append(user)
            if guard in releases:
                for target, group in releases[guard]:
                    atoms[target] = atoms.get(target, ()) + group
            if guard in opens:
                for join, operand in opens[guard]:
                    if operand in self._numbers:
                        self._raise(join, self._numbers[operand])
                    elif operand in self._parts:
                        self._arrivals += [(join, part) for part in self._parts[operand]]
        met.clear()

    def _pass_integers(self) -> None:
        numbers, lacking, integers = self._numbers, self._lacking, self.integers
        grown, self._grown = self._grown, {}
        for index in grown:
            for join, guard in self._wiring.joins.get(index, ()):
                if lacking[guard] <= 0:
                    self._raise(join, numbers[index])
            for user, each in self._wiring.readers.get(index, ()):
                if isinstance(each, gate.Arithmetic):
                    operator, left, right = each
                    self._raise(
                        user, integers.calculate(operator, numbers.get(left, NONE), numbers.get(right, NONE))
                    )
                elif isinstance(each, gate.Comparison):
                    operator, left, right, outcome = each
                    if integers.compare(operator, numbers.get(left, NONE), numbers.get(right, NONE))[outcome]:
                        self._meet(user)
                else:
                    self._meet(user)

    def _arrive(self, position: int, part: int) -> None:
        parts = self._parts.setdefault(position, set())
        if part in parts:
            return
        parts.add(part)
        wiring, piece = self._wiring, self.input.pieces[part]
        for join, guard in wiring.joins.get(position, ()):
            if self._lacking[guard] <= 0:
                self._arrivals.append((join, part))
        if piece.ranges:
            for reader, _ in wiring.readers.get(position, ()):
                self._raise(reader, number_of(piece, self.integers))
        probes = wiring.probes.get(position)
        if probes:
            # To a pattern, an integer is like unit.
            for atom in (*piece.atoms, wiring.circuit.atoms[UNIT]) if piece.ranges else piece.atoms:
                own = (atom.name,) if isinstance(atom, Data) else ()
                for name in probes if isinstance(atom, Others) else (*own, _WILDCARD):
                    if name in probes:
                        for probe in probes[name].values():
                            self._test(probe, atom)

    def _test(self, probe: _Probe, atom: Atom) -> None:
        if len(probe.patterns.shapes) - 1 in probe.patterns.taken_by(atom):
            for guard in probe.guards:
                self._meet(guard)
            for position, index in probe.fields:
                self._arrivals.append((position, field_of(atom, index)))


def base_of(circuit: Circuit) -> Specialization:
    return Specialization(Wiring(circuit), circuit.integers, ANY_INPUT, None)
