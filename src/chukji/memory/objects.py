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

_LANDMARKS_KEPT: Final = 40


@final
class Landmarks:
    """The numbers that a variable was lately compared with: the thresholds for widening it."""

    def __init__(self) -> None:
        self.marks: list[int] = []
        #: Of an object: those of single cells, by offset in bits.
        self.fields: dict[int, Landmarks] | None = None
        self._low = 1
        self._high = 0

    def note(self, low: int, high: int) -> None:
        if low == self._low and high == self._high:
            return
        self._low = low
        self._high = high
        marks = self.marks
        mark = low
        while mark <= high:
            if mark not in marks:
                marks.append(mark)
                if len(marks) > _LANDMARKS_KEPT:
                    del marks[0]
            mark += 1

    def field(self, bit: int) -> Landmarks:
        if self.fields is None:
            self.fields = {}
        found = self.fields.get(bit)
        if found is None:
            found = self.fields[bit] = Landmarks()
        return found

    def between(self, start: int, end: int) -> Landmarks:
        """Those of the whole object, with those of the cells in this part of it."""
        if self.fields is None:
            return self
        found = Landmarks()
        found.marks = self.marks.copy()
        for bit, own in self.fields.items():
            if start <= bit < end:
                found.marks += own.marks
        return found


NO_MARKS: Final = Landmarks()


@final
class Object:
    """One object of the program, or, if `is_summary`, any number of them. Its content is in the state."""

    def __init__(self, key: int, name: str, storage: int, align: int = 1) -> None:
        self.key = key
        self.name = name
        self.storage = storage
        self.align = align
        #: In bytes, or -1 if it varies, and so is in the state.
        self.size = -1
        self.variable: Variable | None = None
        #: The key of the function that this is.
        self.function = ""
        self.is_constant = False
        self.is_summary = False
        #: It is a `FILE`, which `fclose` ends, and `free` may not.
        self.is_stream = False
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
        #: The footprints in which it was last recorded.
        self.touched_in = -1
        self.written_in = -1
        #: What code that runs at any moment may have made of it.
        self.interference: Contents | None = None

    def __repr__(self) -> str:
        return self.name


#: What is derived from a null pointer. The offset is the address.
NULL: Final = Object(0, "NULL", NOTHING)
#: What is made from an integer other than 0. The offset is the address.
WILD: Final = Object(1, "an unknown address", NOTHING)
#: Any object whose lifetime has ended.
DANGLING: Final = Object(2, "an object that no longer exists", NOTHING)


@final
class Footprint:
    """The objects that a call has used, and those among them that it has written."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.touched: dict[int, Object] = {}
        self.written: dict[int, Object] = {}


@final
class World:
    """All the objects of one analysis, and what is known of them at every point alike."""

    def __init__(self) -> None:
        self.objects: list[Object] = [NULL, WILD, DANGLING]
        self.footprint = Footprint(0)
        self._footprints = 0
        #: The ranges of addresses, both ends included, at which the machine has registers.
        self.devices: list[tuple[int, int]] = []
        #: Where interrupts are analysed: everything that each object has held after a write.
        self.effects: dict[Object, Contents] | None = None
        self._exposed: list[Object] | None = None

    def create(self, name: str, storage: int, align: int = 1) -> Object:
        created = Object(len(self.objects), name, storage, align)
        self.objects.append(created)
        return created

    def summary_of(self, original: Object) -> Object:
        if original.summary is None:
            original.summary = self.create(original.name, original.storage, original.align)
            original.summary.is_summary = True
            original.summary.is_constant = original.is_constant
            original.summary.is_stream = original.is_stream
            original.summary.size = original.size
        return original.summary

    def touch(self, target: Object) -> None:
        footprint = self.footprint
        if target.touched_in != footprint.number:
            target.touched_in = footprint.number
            footprint.touched[target.key] = target

    def note_write(self, target: Object) -> None:
        footprint = self.footprint
        if target.written_in != footprint.number:
            target.written_in = footprint.number
            footprint.written[target.key] = target
            footprint.touched[target.key] = target

    def begin_footprint(self) -> Footprint:
        """Start a new one, and give the one that it interrupts."""
        outer = self.footprint
        self._footprints += 1
        self.footprint = Footprint(self._footprints)
        return outer

    def end_footprint(self, outer: Footprint) -> Footprint:
        inner = self.footprint
        outer.touched.update(inner.touched)
        outer.written.update(inner.written)
        self.footprint = outer
        return inner

    def is_device(self, low: int, high: int) -> bool:
        return any(first <= low and high <= last for first, last in self.devices)

    def exposed(self) -> list[Object]:
        """What a wild pointer may reach, as far as was known when first asked: see `missed_exposure`."""
        if self._exposed is None:
            for each in self.objects:
                if each.is_exposed and each.summary is not None:
                    each.summary.is_exposed = True
            self._exposed = [each for each in self.objects if each.is_exposed and each.storage != NOTHING]
        return self._exposed

    def missed_exposure(self) -> bool:
        """Whether the answer of `exposed` has proved too small, so that the analysis must be repeated."""
        given = self._exposed
        if given is None:
            return False
        self._exposed = None
        missed = len(self.exposed()) > len(given)
        self._exposed = None
        return missed
