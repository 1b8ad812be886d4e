"""What set variables hold besides integers, and which patterns each atom matches."""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from chukji.frontends.fun.syntax import Shape

#: Stands where a variable or a block may be absent.
ABSENT: Final = -1


class Data(NamedTuple):
    """κ(X, ...). If there is a variable `rest`, any number of further fields may follow, drawn from it."""

    name: str
    fields: tuple[int, ...]
    rest: int = ABSENT


class Others(NamedTuple):
    """The values of every constructor but the excluded ones. Only an input has them."""

    excluded: tuple[str, ...]
    rest: int


class Closure(NamedTuple):
    #: The node of its lambda, and the context in which that was evaluated.
    function: int
    context: int


class Unit(NamedTuple):
    pass


Atom: TypeAlias = Data | Others | Closure | Unit
Shapes: TypeAlias = tuple[Shape | None, ...]

#: Every table of atoms starts with these, so a truth value `b` is the atom `FALSE + b`.
FIRST_ATOMS: Final[tuple[Atom, ...]] = (Unit(), Data("False", ()), Data("True", ()))
UNIT: Final = 0
FALSE: Final = 1


def field_of(atom: Atom, index: int) -> int:
    if isinstance(atom, Data):
        return atom.fields[index] if index < len(atom.fields) else atom.rest
    if isinstance(atom, Others):
        return atom.rest
    raise ValueError("only constructed values have fields")


class Patterns:
    """The patterns of a case, of which the first that matches is taken. One past the last means none."""

    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        #: Where a value goes that no constructor pattern matches.
        self.default = shapes.index(None) if None in shapes else len(shapes)
        self._named: dict[str, list[tuple[int, Shape]]] = {}
        for index, shape in enumerate(shapes[: self.default]):
            if shape is not None:
                self._named.setdefault(shape.name, []).append((index, shape))

    def taken_by(self, atom: Atom) -> list[int]:
        if isinstance(atom, Data):
            if atom.rest == ABSENT:
                return [self._first(atom.name, len(atom.fields))]
            return self._from_arity(atom.name, len(atom.fields))
        if isinstance(atom, Others):
            names = (name for name in self._named if name not in atom.excluded)
            return sorted({self.default, *(arm for name in names for arm in self._from_arity(name, 0))})
        return [self.default]

    def deciding(self, arm: int) -> Shapes:
        """The arm's own pattern, after those that may take a value before it does."""
        shape = self.shapes[arm]
        if shape is None:
            return self.shapes[: arm + 1]
        return tuple(rival for index, rival in self._named[shape.name] if index <= arm)

    def _first(self, name: str, arity: int) -> int:
        for index, shape in self._named.get(name, ()):
            if shape.allows(arity):
                return index
        return self.default

    def _from_arity(self, name: str, least: int) -> list[int]:
        arities = {least, *(shape.arity + more for _, shape in self._named.get(name, ()) for more in (0, 1))}
        return sorted({self._first(name, arity) for arity in arities if arity >= least})
