"""The fixpoint solver: Bourdoncle's recursive strategy, with widening and narrowing at the heads of cycles.

Values flow forwards, and wait at a node until the order reaches it, so only the frontier is kept.
A cycle is solved anew each time it is entered. Its turns are tentative: what one observes counts
only if that very turn showed its starting value to be a fixpoint.
"""

from __future__ import annotations

from typing import Generic, TypeVar

from chukji.solver.compiling import mypyc_attr
from chukji.solver.order import Component

V = TypeVar("V")


@mypyc_attr(allow_interpreted_subclasses=True)
class Equations(Generic[V]):
    """A system of equations, one for each node. A node at which no value waits is at bottom."""

    def __init__(self) -> None:
        self.waiting: dict[int, V] = {}
        #: How many descending turns may follow the ascending ones.
        self.narrowings = 2
        #: The head of the cycle whose values are being joined or compared.
        self.solving = -1

    def transfer(self, node: int, value: V) -> None:
        """Apply the node's equation, and `send` the results on."""
        raise NotImplementedError

    def join(self, left: V, right: V) -> V:
        raise NotImplementedError

    def includes(self, larger: V, smaller: V) -> bool:
        raise NotImplementedError

    def widen(self, head: int, older: V, newer: V, turn: int) -> V:
        """Above both. `turn` counts from 0, for delays and thresholds."""
        raise NotImplementedError

    def narrow(self, head: int, older: V, newer: V) -> V:
        """Between the two, `newer` being the smaller."""
        raise NotImplementedError

    def copy(self, value: V) -> V:
        """A value that `transfer` may use up, for systems that change values in place."""
        return value

    def gather(self, node: int, waiting: V, arriving: V) -> V:
        """Combine two values that flow into one node."""
        return self.join(waiting, arriving)

    def unroll(self, cycle: Component, value: V) -> V | None:
        """Make any turns that should stand apart from the fixpoint, and give what is left to solve."""
        return value

    def guess(self, head: int, entry: V) -> V:
        """Where to start the ascent: any value above the entry will do."""
        return entry

    def found(self, head: int, entry: V, invariant: V) -> None:
        """The cycle has been solved."""

    def begin_turn(self) -> None:
        """Start collecting observations that may be dropped."""

    def end_turn(self) -> object:
        """Hand over what was observed since the matching `begin_turn`."""
        return None

    def accept(self, observations: object) -> None:
        """These were made on a fixpoint, and count."""

    def send(self, node: int, value: V) -> None:
        waiting = self.waiting.get(node)
        self.waiting[node] = value if waiting is None else self.gather(node, waiting, value)

    def solve(self, order: list[Component]) -> None:
        """Carry the waiting values through these components."""
        for component in order:
            if component.body is not None:
                self._stabilize(component)
            elif component.head in self.waiting:
                self.transfer(component.head, self.waiting.pop(component.head))
                if not self.waiting:
                    return

    def turn(self, cycle: Component, value: V) -> V | None:
        """Go round once, and give what comes back to the head."""
        self.transfer(cycle.head, value)
        self.solve(cycle.body or [])
        return self.waiting.pop(cycle.head, None)

    def _stabilize(self, cycle: Component) -> None:
        head = cycle.head
        entry = self.waiting.pop(head, None)
        if self.waiting and cycle.has_side_entries:
            # An irreducible cycle is also entered in the middle: carry those values to the head first.
            self.solve(cycle.body or [])
            late = self.waiting.pop(head, None)
            if late is not None:
                entry = late if entry is None else self.gather(head, entry, late)
        if entry is not None:
            entry = self.unroll(cycle, entry)
        if entry is None:
            return
        outside = self.waiting
        invariant = self.guess(head, entry)
        turn = 0
        while True:
            image, exits, observations = self._try(cycle, entry, invariant)
            if self.includes(invariant, image):
                break
            invariant = self.widen(head, invariant, image, turn)
            turn += 1
        for _ in range(self.narrowings if turn else 0):
            smaller = self.narrow(head, invariant, image)
            if self.includes(smaller, invariant):
                break
            image, new_exits, new_observations = self._try(cycle, entry, smaller)
            if not self.includes(smaller, image):
                break
            invariant, exits, observations = smaller, new_exits, new_observations
        self.waiting = outside
        self.found(head, entry, invariant)
        self.accept(observations)
        for node, value in exits.items():
            self.send(node, value)

    def _try(self, cycle: Component, entry: V, invariant: V) -> tuple[V, dict[int, V], object]:
        self.waiting = {}
        self.begin_turn()
        back = self.turn(cycle, self.copy(invariant))
        self.solving = cycle.head
        return entry if back is None else self.join(entry, back), self.waiting, self.end_turn()
