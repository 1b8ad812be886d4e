"""What a sliced plan is made of: shared formulas about the input, read as their least solution.

A gate refers to others by index. It is a guard, a position (some parts of the input), an integer, or atoms.
"""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from chukji.sets.atoms import Atom, Shapes
from chukji.sets.constraints import Variables
from chukji.sets.integers import Integers

#: Each is a guard, and the gate that counts if it holds.
Choices: TypeAlias = tuple[tuple[int, int], ...]


class AllOf(NamedTuple):
    guards: tuple[int, ...]


class AnyOf(NamedTuple):
    guards: tuple[int, ...]


class Matches(NamedTuple):
    """Some part at the position matches the last pattern, and no earlier one."""

    position: int
    shapes: Shapes


class IsInhabited(NamedTuple):
    integer: int


class Comparison(NamedTuple):
    operator: str
    left: int
    right: int
    outcome: bool


class Root(NamedTuple):
    name: str


class Field(NamedTuple):
    """A field of each part at the position that `Matches` the shapes."""

    position: int
    shapes: Shapes
    field: int


class PositionJoin(NamedTuple):
    choices: Choices


class IntegersAt(NamedTuple):
    position: int


class Literal(NamedTuple):
    number: int
    #: False if it is the static value of arithmetic that the plan does not redo.
    is_exact: bool


class Arithmetic(NamedTuple):
    operator: str
    left: int
    right: int


class IntegerJoin(NamedTuple):
    choices: Choices


class Atoms(NamedTuple):
    """Groups of the program's atoms, each after its guard."""

    groups: tuple[tuple[int, tuple[int, ...]], ...]


Guard: TypeAlias = AllOf | AnyOf | Matches | IsInhabited | Comparison
Gate: TypeAlias = (
    Guard | Root | Field | PositionJoin | IntegersAt | Literal | Arithmetic | IntegerJoin | Atoms
)

ALWAYS: Final = 0
NEVER: Final = 1


class Row(NamedTuple):
    """What a set variable holds: three gates, each of which counts if its guard holds."""

    atoms_guard: int = NEVER
    atoms: int = NEVER
    integer_guard: int = NEVER
    integer: int = NEVER
    position_guard: int = NEVER
    position: int = NEVER


class Gates(list[Gate]):
    """A table in which equal gates are one."""

    def __init__(self) -> None:
        super().__init__()
        self._indices: dict[tuple[type, Gate], int] = {}
        self.add(AllOf(()))
        self.add(AnyOf(()))

    def add(self, gate: Gate) -> int:
        index = self._indices.setdefault((type(gate), gate), len(self))
        if index == len(self):
            self.append(gate)
        return index

    def reserve(self) -> int:
        """A place for a gate that may refer to itself."""
        self.append(AnyOf(()))
        return len(self) - 1

    def all_of(self, guards: frozenset[int]) -> int:
        return next(iter(guards)) if len(guards) == 1 else self.add(AllOf(tuple(sorted(guards))))


class Circuit(NamedTuple):
    gates: Gates
    #: One for each variable.
    rows: list[Row]
    atoms: list[Atom]
    variables: Variables
    integers: Integers
