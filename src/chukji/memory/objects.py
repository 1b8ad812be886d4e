"""Abstract objects: the things that pointers point into."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from chukji.ir.expressions import Variable

if TYPE_CHECKING:
    from chukji.memory.contents import Contents

#: Not storage at all: `NULL`, `WILD` and `DANGLING`.
NOTHING: Final = 0
FUNCTION: Final = 1
STATIC: Final = 2
STACK: Final = 3
HEAP: Final = 4

_LANDMARKS_KEPT: Final = 12


@final
class Landmarks:
    """The numbers that a variable was lately compared with: the thresholds for widening it."""

    def __init__(self) -> None:
        self.marks: list[int] = []

    def note(self, value: int) -> None:
        marks = self.marks
        if value in marks and value - 1 in marks and value + 1 in marks:
            return
        marks.extend((value - 1, value, value + 1))
        if len(marks) > 3 * _LANDMARKS_KEPT:
            del marks[:3]


@final
class Object:
    """One object of the program, or, if `is_summary`, any number of them. Its content is in the state."""

    def __init__(self, key: int, name: str, storage: int, align: int = 1) -> None:
        self.key = key
        self.name = name
        self.storage = storage
        self.align = align
        self.variable: Variable | None = None
        self.is_constant = False
        self.is_summary = False
        #: The content of a constant, which no state needs to carry.
        self.fixed: Contents | None = None
        #: Where this object goes when a newer one takes its place.
        self.summary: Object | None = None
        #: Its address has been turned into an integer, so a pointer made from an integer may reach it.
        self.is_exposed = False
        #: Every object that has ever held a pointer to it, by key.
        self.holders: dict[int, Object] = {}
        self.landmarks = Landmarks()
        self.offset_landmarks = Landmarks()
        #: The footprint in which it was last recorded.
        self.footprint = -1

    def __repr__(self) -> str:
        return self.name


#: What is derived from a null pointer. The offset is the address.
NULL: Final = Object(0, "NULL", NOTHING)
#: What is made from an integer other than 0. The offset is the address.
WILD: Final = Object(1, "an unknown address", NOTHING)
#: Any object whose lifetime has ended.
DANGLING: Final = Object(2, "an object that no longer exists", NOTHING)


@final
class World:
    """All the objects of one analysis, and what is known of them at every point alike."""

    def __init__(self, big_endian: bool) -> None:
        self.big_endian = big_endian
        self.objects: list[Object] = [NULL, WILD, DANGLING]
        #: The objects that the current call has read or written, and a number for that set.
        self.touched: dict[int, Object] = {}
        self.footprint = 0
        #: How many objects were exposed when memory was first reached through a wild pointer.
        self.exposed_when_wild = -1

    def create(self, name: str, storage: int, align: int = 1) -> Object:
        created = Object(len(self.objects), name, storage, align)
        self.objects.append(created)
        return created

    def touch(self, target: Object) -> None:
        if target.footprint != self.footprint:
            target.footprint = self.footprint
            self.touched[target.key] = target

    def exposed(self) -> list[Object]:
        """What a wild pointer may reach, as far as is known yet: see `missed_exposure`."""
        found = [each for each in self.objects if each.is_exposed and each.storage != NOTHING]
        if self.exposed_when_wild < 0:
            self.exposed_when_wild = len(found)
        return found

    def missed_exposure(self) -> bool:
        """Whether an answer of `exposed` has proved too small, so that the analysis must be repeated."""
        first = self.exposed_when_wild
        missed = first >= 0 and len(self.exposed()) > first
        self.exposed_when_wild = -1
        return missed
