"""Reading a solution, whichever of the four ways made it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import NamedTuple

from chukji.sets.atoms import Atom
from chukji.sets.constraints import Variables
from chukji.sets.inputs import Input, Piece
from chukji.sets.integers import NONE, Integers


class Content(NamedTuple):
    """The productions of a variable in the solution's tree grammar."""

    atoms: Collection[Atom]
    number: int

    @property
    def is_empty(self) -> bool:
        return not self.atoms and not self.number


def number_of(piece: Piece, integers: Integers) -> int:
    number = NONE
    for low, high in piece.ranges:
        number = integers.join(number, integers.between(low, high))
    return number


class Solution(ABC):
    def __init__(self, variables: Variables, integers: Integers, input: Input) -> None:
        self.variables = variables
        self.integers = integers
        self.input = input

    @abstractmethod
    def atoms_at(self, variable: int) -> Collection[Atom]: ...

    @abstractmethod
    def number_at(self, variable: int) -> int: ...

    def of_variable(self, variable: int) -> Content:
        if variable < 0:
            piece = self.input.pieces[variable]
            return Content(piece.atoms, number_of(piece, self.integers))
        return Content(self.atoms_at(variable), self.number_at(variable))

    def of_node(self, node: int) -> Content:
        """Merged over all contexts."""
        instances = self.variables.instances(node)
        if len(instances) == 1:
            return self.of_variable(node)
        atoms: dict[Atom, None] = {}
        number = NONE
        for variable in instances:
            atoms.update(dict.fromkeys(self.atoms_at(variable)))
            number = self.integers.join(number, self.number_at(variable))
        return Content(atoms, number)

    def reaches(self, body: int) -> bool:
        """Whether the branch or function body that is this node may be evaluated."""
        return any(self.atoms_at(block) for block in self.variables.instances(~body))
