"""From the ways in which facts are derived to the guard of each fact.

A guard is kept as a conjunction of gates for as long as one derivation is implied by all the others. Only a
fact with several independent derivations gets a gate of its own.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable
from typing import Final, TypeAlias

from chukji.errors import IncompleteError
from chukji.sets.gates import ALWAYS, NEVER, AnyOf, Gates
from chukji.sets.graphs import components

Conjunction: TypeAlias = frozenset[int]

TRUE: Final = 0
MAX_DERIVATIONS: Final = 10_000_000
_LONGEST_CONJUNCTION: Final = 8
_MOST_REVISIONS: Final = 3
_UNCONDITIONAL: Final[Conjunction] = frozenset()


def weakest(conjunctions: Iterable[Conjunction]) -> list[Conjunction]:
    """Without those that contain another."""
    kept: list[Conjunction] = []
    by_greatest: dict[int, list[Conjunction]] = {}
    for conjunction in sorted(dict.fromkeys(conjunctions), key=len):
        if not conjunction:
            return [conjunction]
        if not any(other <= conjunction for member in conjunction for other in by_greatest.get(member, ())):
            kept.append(conjunction)
            by_greatest.setdefault(max(conjunction), []).append(conjunction)
    return kept


class Derivations:
    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._facts: dict[Hashable, int] = {}
        self._premises: list[list[tuple[int, ...]]] = [[]]
        #: `None` for a fact that no input derives, or not yet.
        self._conditions: list[Conjunction | None] = [_UNCONDITIONAL]
        self._count = 0

    def fact(self, key: Hashable) -> int:
        fact = self._facts.setdefault(key, len(self._premises))
        if fact == len(self._premises):
            self._premises.append([])
            self._conditions.append(None)
        return fact

    def test(self, guard: int) -> int:
        """The fact that the input meets a guard."""
        fact = self.fact(guard)
        self._conditions[fact] = None if guard == NEVER else frozenset({guard} - {ALWAYS})
        return fact

    def derive(self, fact: int, *premises: int) -> None:
        if fact != TRUE:
            self._premises[fact].append(premises)
            self._count += 1
            if self._count > MAX_DERIVATIONS:
                raise IncompleteError(f"slicing takes over {MAX_DERIVATIONS:,} flows; use a deferred plan")

    def condition(self, *facts: int) -> Conjunction | None:
        """Under which they all hold. Call `settle` first."""
        whole = _UNCONDITIONAL
        for fact in facts:
            part = self._conditions[fact]
            if part is None:
                return None
            if part:
                whole = whole | part if whole else part
        return whole

    def settle(self) -> None:
        def premises_of(fact: int) -> list[int]:
            return [premise for premises in self._premises[fact] for premise in premises]

        for component in components(range(len(self._premises)), premises_of):
            if len(component) > 1:
                self._settle_cycle(component)
            elif self._premises[component[0]]:
                self._conditions[component[0]] = self._either(self._alternatives(component[0]))

    def _alternatives(self, fact: int) -> list[Conjunction]:
        found = [each for premises in self._premises[fact] if (each := self.condition(*premises)) is not None]
        return weakest(found) if found[1:] else found

    def _either(self, alternatives: list[Conjunction]) -> Conjunction | None:
        if not alternatives:
            return None
        common = alternatives[0]
        if alternatives[1:]:
            common = common.intersection(*alternatives)
            common |= {self._gates.add(self._any_of(each - common for each in alternatives))}
        return common if len(common) <= _LONGEST_CONJUNCTION else frozenset([self._gates.all_of(common)])

    def _any_of(self, alternatives: Iterable[Conjunction]) -> AnyOf:
        return AnyOf(tuple(sorted(map(self._gates.all_of, alternatives))))

    def _settle_cycle(self, facts: list[int]) -> None:
        """Optimistic: going round a cycle usually adds conditions, so the way into it is all that counts."""
        uses: dict[int, list[tuple[int, tuple[int, ...]]]] = {fact: [] for fact in facts}
        waiting = deque((fact, premises) for fact in facts for premises in self._premises[fact])
        for derivation in waiting:
            for premise in derivation[1]:
                if premise in uses:
                    uses[premise].append(derivation)
        own_gates: dict[int, int] = {}
        revisions = dict.fromkeys(facts, 0)
        while waiting:
            fact, premises = waiting.popleft()
            known, derived = self._conditions[fact], self.condition(*premises)
            if derived is None or fact in own_gates or (known is not None and known <= derived):
                continue
            first, *others = self._alternatives(fact)
            revisions[fact] += 1
            if others or len(first) > _LONGEST_CONJUNCTION or revisions[fact] > _MOST_REVISIONS:
                own_gates[fact] = self._gates.reserve()
                first = frozenset([own_gates[fact]])
            self._conditions[fact] = first
            waiting.extendleft(uses[fact])
        for fact, gate in own_gates.items():
            self._gates[gate] = self._any_of(each for each in self._alternatives(fact) if gate not in each)
