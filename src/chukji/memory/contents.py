"""What an object holds: runs of equal cells at offsets in bits (after Miné, LCTES 2006).

Each cell of a run has its own value within the run's abstract one. A cell may itself be `Contents`,
which is how an array of records stays a single run. The last run has the shape `BIT`, and no end.
"""

from __future__ import annotations

from math import gcd
from typing import Final, final

from chukji.memory import integers, scalars, terminators
from chukji.memory.integers import BOOLEAN, ZERO, Int, constant
from chukji.memory.objects import NO_MARKS, Landmarks, Object
from chukji.memory.pointers import Moves, Pointer
from chukji.memory.scalars import BLUR, JOIN, SMASH, WIDEN
from chukji.memory.shapes import AGGREGATE, BIT, FLOAT, INTEGER, POINTER, Shape, aggregate, unsigned
from chukji.memory.terminators import NOWHERE, Terminator
from chukji.memory.values import METER, UNINITIALIZED, Undefined, Value

ANY_BITS: Final = BOOLEAN
_PERHAPS_ANY_BITS: Final = Undefined(BOOLEAN)
#: Reads over fewer cells than this are not worth remembering.
_WORTH_REMEMBERING: Final = 8
#: With more pointers than this, an object is more likely an array than a record.
_POINTERS_IN_A_RECORD: Final = 32


@final
class Contents(Value):
    """It may be changed in place only by its `owner`, or by whoever has just made it."""

    def __init__(self, starts: list[int], shapes: list[Shape], values: list[Value], size: Int) -> None:
        self.starts = starts
        self.shapes = shapes
        self.values = values
        #: In bytes. It means nothing in a part of an object.
        self.size = size
        self.terminator: Terminator | None = None
        self.owner = 0
        self._recent = 0
        self._reads: dict[tuple[int, int, int, Shape], Value] | None = None

    def copy(self) -> Contents:
        METER.work += len(self.starts) >> 5
        twin = Contents(self.starts.copy(), self.shapes.copy(), self.values.copy(), self.size)
        twin.terminator = self.terminator
        return twin

    def terminator_from(self, start: int) -> Terminator | None:
        """The one that is noted, or else the first byte from `start` on that is 0 in every execution."""
        if self.terminator is not None:
            return self.terminator
        defined = start
        for run in range(self.find(8 * start), len(self.starts)):
            at = max(start, (self.starts[run] + 7) // 8)
            end = self.end_of(run, 8 * self.size.low)
            if at >= self.size.low:
                break
            if self.values[run] is ZERO and 8 * at + 8 <= end:
                return Terminator(defined, at, at)
            if is_undefined(self.values[run]):
                defined = NOWHERE
        return None

    def _overwriting(self, bit: int, end: int, value: Value) -> None:
        if self.terminator is not None:
            self.terminator = self.terminator.after_write(bit, end, value is ZERO, not is_undefined(value))

    def find(self, bit: int) -> int:
        """The run that the bit lies in."""
        starts = self.starts
        low = self._recent
        high = len(starts)
        if low < high and starts[low] <= bit:
            if low + 1 == high or bit < starts[low + 1]:
                return low
            low += 1
            if low + 1 < high and bit < starts[low + 1]:
                high = low + 1
        else:
            low = 0
        while low + 1 < high:
            middle = (low + high) >> 1
            if starts[middle] <= bit:
                low = middle
            else:
                high = middle
        self._recent = low
        return low

    def end_of(self, run: int, limit: int) -> int:
        return min(limit, self.starts[run + 1]) if run + 1 < len(self.starts) else limit

    def read(self, bit: int, shape: Shape) -> Value:
        run = self.find(bit)
        cell = self.shapes[run]
        start = self.starts[run]
        value = self.values[run]
        if cell is shape and (start == bit or (bit - start) % shape.bits == 0):
            return value
        if shape.kind == AGGREGATE:
            return self.extract(bit, shape.bits)
        if cell is BIT:
            if self.end_of(run, bit + shape.bits) == bit + shape.bits:
                return _spread(value, shape)
        else:
            within = (bit - start) % cell.bits
            if within + shape.bits <= cell.bits:
                if isinstance(value, Contents):
                    return value.read(within, shape)
                return scalars.part_of(value, cell, within, shape)
        return self._assemble(bit, shape)

    def _assemble(self, bit: int, shape: Shape) -> Value:
        end = bit + shape.bits
        total = ZERO
        undefined = False
        written = False
        at = bit
        while at < end:
            run = self.find(at)
            cell = self.shapes[run]
            stop = self.end_of(run, end)
            if cell is not BIT:
                stop = min(stop, at + cell.bits - (at - self.starts[run]) % cell.bits)
            narrow = unsigned(stop - at, shape.big_endian)
            piece = self.read(at, narrow)
            written = written or piece is not UNINITIALIZED
            if isinstance(piece, Undefined):
                undefined = True
                piece = piece.value or narrow.top
            weight = 1 << (end - stop if shape.big_endian else at - bit)
            total = integers.add(total, integers.scale(scalars.bits_of(piece, narrow), weight))
            at = stop
        value = scalars.from_bits(total, shape)
        return value if not undefined else Undefined(value) if written else UNINITIALIZED

    def read_any(self, low: int, high: int, step: int, shape: Shape) -> Value:
        """The join of the reads at `low, low + step, ..., high`."""
        if low == high:
            return self.read(low, shape)
        if self._reads is not None:
            remembered = self._reads.get((low, high, step, shape))
            if remembered is not None:
                return remembered
        values: list[Value] = []
        at = low
        while at <= high:
            run = self.find(at)
            inside = max(1, (self.end_of(run, high + shape.bits) - shape.bits - at) // step + 1)
            if inside == 1:
                values.append(self.read(at, shape))
            else:
                values.append(self._read_in_run(run, at, inside, step, shape))
            at += inside * step
        METER.work += len(values) >> 1
        found = join_all(values, shape)
        if len(values) >= _WORTH_REMEMBERING:
            if self._reads is None:
                self._reads = {}
            self._reads[low, high, step, shape] = found
        return found

    def _read_in_run(self, run: int, at: int, count: int, step: int, shape: Shape) -> Value:
        cell = self.shapes[run]
        value = self.values[run]
        grain = gcd(step, cell.bits)
        phases = cell.bits // grain
        phase = (at - self.starts[run]) % grain
        if isinstance(value, Contents) and count >= phases and phase + shape.bits <= grain:
            return value.read_any(phase, phase + cell.bits - grain, grain, shape)
        found = self.read(at, shape)
        for index in range(1, min(count, phases)):
            found = join(found, self.read(at + index * step, shape), shape)
        return found

    def alike_around(self, bit: int, shape: Shape) -> tuple[int, int]:
        """The first and last place, whole cells away from `bit`, at which a read gives what it does there."""
        run = self.find(bit)
        cell = self.shapes[run]
        start = self.starts[run]
        last = self.end_of(run, max(8 * self.size.high, bit + shape.bits)) - shape.bits
        return (start, last) if last >= bit and shape.bits % cell.bits == 0 else (bit, bit)

    def holds_pointer(self, bit: int, shape: Shape) -> bool:
        """Whether a read there sees a part of a pointer, which writing the result back would destroy."""
        run = self.find(bit)
        if self.shapes[run].bits == shape.bits:
            return False
        return any(
            isinstance(value, Pointer) for value in self.values[run : self.find(bit + shape.bits - 1) + 1]
        )

    def lacks_value(self, bit: int, end: int) -> bool:
        """Whether some of these bits are uninitialized in every execution."""
        return bit < end and any(
            value is UNINITIALIZED for value in self.values[self.find(bit) : self.find(end - 1) + 1]
        )

    def extract(self, bit: int, bits: int) -> Contents:
        first = self.find(bit)
        last = self.find(bit + max(bits - 1, 0)) + 1
        part = Contents(self.starts[first:last], self.shapes[first:last], self.values[first:last], ZERO)
        if last < len(self.starts):
            part._append(self.starts[last], BIT, ZERO)
        METER.work += (last - first) >> 2
        begin = part._split(bit)
        end = part._split(bit + bits)
        starts = [start - bit for start in part.starts[begin : end + 1]]
        part = Contents(starts, [*part.shapes[begin:end], BIT], [*part.values[begin:end], ZERO], ZERO)
        if end - begin == 1 and part.shapes[0].bits == bits:
            only = part.values[0]
            if isinstance(only, Contents):
                return only.copy()
        return part

    def write(self, bit: int, shape: Shape, value: Value) -> None:
        if isinstance(value, Contents):
            self.paste(bit, shape.bits, value)
            return
        self._reads = None
        run = self.find(bit)
        starts = self.starts
        if starts[run] == bit and run + 1 < len(starts) and starts[run + 1] == bit + shape.bits:
            if self.terminator is not None:
                self._overwriting(bit, bit + shape.bits, value)
            self.shapes[run] = BIT if value is UNINITIALIZED else shape
            self.values[run] = value
        else:
            self.fill(bit, bit + shape.bits, BIT if value is UNINITIALIZED else shape, value)

    def fill(self, bit: int, end: int, shape: Shape, value: Value) -> None:
        """Make these bits one run. They must be a whole number of cells."""
        if bit >= end:
            return
        self._reads = None
        self._overwriting(bit, end, value)
        run = self._split(bit)
        after = self._split(end)
        self._remove(run + 1, after)
        self.shapes[run] = shape
        self.values[run] = value
        if self.shapes[run + 1] is shape and self.values[run + 1].same(value):
            self._remove(run + 1, run + 2)
        if run and self.shapes[run - 1] is shape and self.values[run - 1].same(value):
            self._remove(run, run + 1)

    def paste(self, bit: int, bits: int, source: Contents) -> None:
        """Overwrite with the first `bits` bits of `source`."""
        if bits == 0:
            return
        if source is self or source.starts[-1] != bits:
            source = source.extract(0, bits)
        if len(source.starts) == 2:
            self.fill(bit, bit + bits, source.shapes[0], source.values[0])
        else:
            self._overwriting(bit, bit + bits, source)
            self._splice(bit, bits, source)

    def _splice(self, bit: int, bits: int, source: Contents) -> None:
        count = len(source.starts) - 1
        self._reads = None
        METER.work += count >> 2
        run = self._split(bit)
        after = self._split(bit + bits)
        self.starts[run:after] = [start + bit for start in source.starts[:count]]
        self.shapes[run:after] = source.shapes[:count]
        self.values[run:after] = source.values[:count]

    def write_any(self, low: int, high: int, step: int, shape: Shape, value: Value) -> None:
        """Write, or do not, at each of `low, low + step, ..., high`."""
        if shape.bits == 0:
            return
        self._overwriting(low, high + shape.bits, value)
        terminator = self.terminator
        self._write_any(low, high, step, shape, value)
        self.terminator = terminator

    def _write_any(self, low: int, high: int, step: int, shape: Shape, value: Value) -> None:
        if low < high and step < shape.bits:
            self.blur(low, high + shape.bits, value)
            return
        step = max(step, shape.bits)
        at = low
        while at <= high:
            METER.work += 1
            run = self.find(at)
            inside = (self.end_of(run, high + shape.bits) - shape.bits - at) // step + 1
            done = self._write_in_run(run, at, inside, step, shape, value) if inside > 1 else 0
            if done == 0:
                old = self.read(at, shape)
                new = join(old, value, shape)
                if new is not old or not self._reads_exactly(at, shape):
                    self.write(at, shape, new)
            at += max(done, 1) * step

    def _reads_exactly(self, bit: int, shape: Shape) -> bool:
        """Whether writing back any value of a read changes nothing. Across or within cells it may:
        the low byte of [0, 256] may be 1, but writing 1 there may give 257."""
        run = self.find(bit)
        cell = self.shapes[run]
        end = bit + shape.bits
        within = (bit - self.starts[run]) % cell.bits
        value = self.values[run]
        if isinstance(value, Contents) and within + shape.bits <= cell.bits:
            return value._reads_exactly(within, shape)
        if shape.kind == AGGREGATE:
            last = self.find(end)
            return within == 0 and (end - self.starts[last]) % self.shapes[last].bits == 0
        if cell is BIT:
            return self.end_of(run, end) == end and shape.kind != FLOAT
        return cell is shape and within == 0

    def _write_in_run(self, run: int, at: int, count: int, step: int, shape: Shape, value: Value) -> int:
        """Make as many of the weak writes as can be made at once, and say how many that is."""
        cell = self.shapes[run]
        if step == shape.bits and step % cell.bits == 0:
            old = self.read(at, shape)
            new = join(old, value, shape)
            if new is not old or not self._reads_exactly(at, shape):
                self.fill(at, at + count * step, shape, new)
            return count
        start = self.starts[run]
        period = step // gcd(step, cell.bits) * cell.bits
        # The pattern may start anywhere. The run's own cells, or the object's elements, are best.
        phase = (at - start) % cell.bits
        if cell.kind != AGGREGATE and at - at % step >= start and (at - at % step - start) % cell.bits == 0:
            phase = at % step
        if phase >= step:
            return 0
        if phase + shape.bits > step:
            phase = 0
        origin = at - phase
        periods = (self.end_of(run, origin + count * step) - origin) // period
        if periods < 2:
            return 0
        before = self.extract(origin, period)
        pattern = before.copy()
        pattern.write_any(phase, phase + period - step, step, shape, value)
        if merge_contents(before, pattern, JOIN, NO_MARKS) is not before:
            self.fill(origin, origin + periods * period, aggregate(period), pattern)
        return periods * period // step

    def blur(self, bit: int, end: int, written: Value) -> None:
        """Let these bits be anything, as after writes of `written` at unknown places among them."""
        first = self._split(bit)
        last = self._split(end)
        undefined = is_undefined(written)
        expose(written)
        bounds = self.starts[first : last + 1]
        old = self.values[first:last]
        for index, value in enumerate(old):
            expose(value)
            blurred = _PERHAPS_ANY_BITS if undefined or is_undefined(value) else ANY_BITS
            self.fill(bounds[index], bounds[index + 1], BIT, blurred)

    def _split(self, bit: int) -> int:
        """Make a run start at the bit, and give its index."""
        run = self.find(bit)
        start = self.starts[run]
        if start == bit:
            return run
        cell = self.shapes[run]
        value = self.values[run]
        within = 0 if cell is BIT else (bit - start) % cell.bits
        if within == 0:
            self.starts.insert(run + 1, bit)
            self.shapes.insert(run + 1, cell)
            self.values.insert(run + 1, value)
            return run + 1
        origin = bit - within
        run = self._split(origin)
        self._split(origin + cell.bits)
        if isinstance(value, Contents):
            self._splice(origin, cell.bits, value.extract(0, cell.bits))
            return self._split(bit)
        head = unsigned(within, cell.big_endian)
        tail = unsigned(cell.bits - within, cell.big_endian)
        self.shapes[run] = head
        self.values[run] = scalars.part_of(value, cell, 0, head)
        self.starts.insert(run + 1, bit)
        self.shapes.insert(run + 1, tail)
        self.values.insert(run + 1, scalars.part_of(value, cell, within, tail))
        self._reads = None
        return run + 1

    def _remove(self, first: int, after: int) -> None:
        if first + 1 == after:
            self.starts.pop(first)
            self.shapes.pop(first)
            self.values.pop(first)
        elif first < after:
            del self.starts[first:after]
            del self.shapes[first:after]
            del self.values[first:after]

    def _append(self, start: int, shape: Shape, value: Value) -> None:
        if not self.starts or self.shapes[-1] is not shape or not self.values[-1].same(value):
            self.starts.append(start)
            self.shapes.append(shape)
            self.values.append(value)


def uniform(value: Value, size: Int = ZERO) -> Contents:
    """All `ZERO`, all `ANY_BITS` or all `UNINITIALIZED`."""
    return Contents([0], [BIT], [value], size)


def from_bytes(data: bytes, byte: Shape) -> Contents:
    """The bytes, then zeros."""
    contents = Contents([], [], [], ZERO)
    for index, number in enumerate(data):
        contents._append(8 * index, byte, constant(number - 256 if number > byte.high else number))
    contents._append(8 * len(data), BIT, ZERO)
    return contents


def any_value(shape: Shape) -> Value:
    return uniform(ANY_BITS) if shape.kind == AGGREGATE else shape.top


def _spread(bits: Value, shape: Shape) -> Value:
    """A cell made of such bits."""
    if shape is BIT:
        return bits
    if shape.kind == AGGREGATE:
        return uniform(bits)
    if isinstance(bits, Undefined):
        return UNINITIALIZED if bits.value is None else Undefined(_spread(bits.value, shape))
    return scalars.zero_of(shape) if bits is ZERO else shape.top


def join(older: Value, newer: Value, shape: Shape) -> Value:
    if isinstance(older, Int) and isinstance(newer, Int):
        return older.join(newer)
    return merge(older, newer, shape, JOIN, NO_MARKS)


def join_all(values: list[Value], shape: Shape) -> Value:
    """In pairs, since one pointer after another would make a list of targets grow in quadratic time."""
    while len(values) > 16 and shape.kind != INTEGER:
        values = [join_all(values[start : start + 4], shape) for start in range(0, len(values), 4)]
    found = values[0]
    for index in range(1, len(values)):
        found = join(found, values[index], shape)
    return found


def merge(older: Value, newer: Value, shape: Shape, level: int, marks: Landmarks) -> Value:
    """A join or a widening. It gives `older` itself if that includes `newer`."""
    if older is newer:
        return older
    if shape.kind == AGGREGATE:
        first = older if isinstance(older, Contents) else uniform(older)
        merged = merge_contents(first, newer if isinstance(newer, Contents) else uniform(newer), level, marks)
        return older if merged is first else merged
    if isinstance(older, Undefined):
        defined = newer.value if isinstance(newer, Undefined) else newer
        if defined is None:
            return older
        if older.value is not None:
            defined = scalars.merge_scalars(older.value, defined, shape, level, marks)
        return older if defined is older.value else Undefined(defined)
    if isinstance(newer, Undefined):
        if newer.value is None:
            return Undefined(older)
        return Undefined(scalars.merge_scalars(older, newer.value, shape, level, marks))
    return scalars.merge_scalars(older, newer, shape, level, marks)


def merge_contents(older: Contents, newer: Contents, level: int, marks: Landmarks) -> Contents:
    """The cells of `older` keep their shapes, so that repeated widening ends."""
    if older is newer:
        return older
    if older.terminator is None and newer.terminator is None:
        return _merge_cells(older, newer, level, marks)
    known = older.terminator or newer.terminator
    assert known is not None
    merged = _merge_cells(older, newer, level, marks)
    if merged is older and older.terminator is None:
        return older
    mine = older.terminator_from(min(known.start, known.low))
    theirs = newer.terminator_from(min(known.start, known.low))
    terminator: Terminator | None = None
    if mine is not None and theirs is not None and level < BLUR:
        terminator = mine.join(theirs) if level == JOIN else mine.widen(theirs, merged.size.high)
    if terminator is not merged.terminator:
        merged = merged.copy()
        merged.terminator = terminator
    return merged


def _merge_cells(older: Contents, newer: Contents, level: int, marks: Landmarks) -> Contents:
    size = older.size
    if size is not newer.size and not size.same(newer.size):
        older, newer = _extended(older, newer), _extended(newer, older)
        size = size.join(newer.size) if level == JOIN else size.widen(newer.size, 0, 1 << 63, [])
    METER.work += (len(older.starts) + len(newer.starts)) >> 3
    if older.starts == newer.starts and older.shapes == newer.shapes:
        merged = _merge_alike(older, newer, level, marks)
    else:
        merged = _merge_unlike(older, newer, level, marks)
    if merged is not older and level >= SMASH:
        merged = _smashed(merged)
        if level >= BLUR:
            merged.blur(0, merged.starts[-1], ZERO)
    if merged.size is not size:
        merged = merged.copy() if merged is older else merged
        merged.size = size
    return merged


def _extended(short: Contents, long: Contents) -> Contents:
    """Past its end an object holds nothing, so there the longer one alone counts."""
    if short.size.high >= long.size.high:
        return short
    end = 8 * short.size.high
    excess = 8 * long.size.high - end
    extended = short.copy()
    extended.paste(end, excess, long.extract(end, excess))
    return extended


def _merge_at(
    start: int, end: int, older: Value, newer: Value, shape: Shape, level: int, marks: Landmarks
) -> Value:
    if level != WIDEN or join(older, newer, shape) is older:
        return merge(older, newer, shape, level, marks)
    return merge(older, newer, shape, level, marks.between(start, end))


def _merge_alike(older: Contents, newer: Contents, level: int, marks: Landmarks) -> Contents:
    merged: Contents | None = None
    theirs = newer.values
    for run, old in enumerate(older.values):
        value = old
        if old is not theirs[run]:
            value = _merge_at(
                older.starts[run],
                older.end_of(run, 1 << 60),
                old,
                theirs[run],
                older.shapes[run],
                level,
                marks,
            )
            if value is not old and merged is None:
                merged = Contents(older.starts[:run], older.shapes[:run], older.values[:run], older.size)
        if merged is not None:
            merged._append(older.starts[run], older.shapes[run], value)
    return merged or older


def _merge_unlike(older: Contents, newer: Contents, level: int, marks: Landmarks) -> Contents:
    merged = Contents([], [], [], older.size)
    changed = False
    limit = max(older.starts[-1], newer.starts[-1]) + 1
    METER.work += len(older.starts) >> 1
    for run, old in enumerate(older.values):
        at = older.starts[run]
        end = older.end_of(run, limit)
        cell = older.shapes[run]
        if cell is BIT:
            changed = _merge_untyped(merged, old, at, newer.extract(at, end - at), level, marks) or changed
            continue
        while at < end:
            count = max(1, (newer.end_of(newer.find(at), end) - at) // cell.bits)
            theirs = newer.read_any(at, at + (count - 1) * cell.bits, cell.bits, cell)
            value = _merge_at(at, at + count * cell.bits, old, theirs, cell, level, marks)
            changed = changed or value is not old
            merged._append(at, cell, value)
            at += count * cell.bits
    return merged if changed else older


def _merge_untyped(
    merged: Contents, bits: Value, at: int, typed: Contents, level: int, marks: Landmarks
) -> bool:
    """Append the merge of some uniform bits with `typed`, and say whether it holds more than they did."""
    changed = False
    unknown = bits.same(ANY_BITS) or bits.same(_PERHAPS_ANY_BITS)
    for run in range(len(typed.starts) - 1):
        cell = typed.shapes[run]
        theirs = typed.values[run]
        if unknown and (bits.same(_PERHAPS_ANY_BITS) or not is_undefined(theirs)):
            expose(theirs)
            merged._append(at + typed.starts[run], BIT, bits)
            continue
        old = _spread(bits, cell)
        value = merge(old, theirs, cell, level, marks)
        # A float that is 0 may be -0.0, whose bits are not all 0.
        if value is old and cell.kind != FLOAT:
            merged._append(at + typed.starts[run], BIT, bits)
        else:
            merged._append(at + typed.starts[run], cell, value)
            changed = True
    return changed


def _smashed(contents: Contents) -> Contents:
    """Neighbouring runs of one shape become one, but for the pointers of what may be a record."""
    pointers = 0
    for run, shape in enumerate(contents.shapes):
        if shape.kind == POINTER:
            pointers += (contents.starts[run + 1] - contents.starts[run]) // shape.bits
    is_record = pointers <= _POINTERS_IN_A_RECORD
    smashed = Contents([], [], [], contents.size)
    for run, value in enumerate(contents.values):
        shape = contents.shapes[run]
        if run and smashed.shapes[-1] is shape and not (is_record and shape.kind == POINTER):
            smashed.values[-1] = join(smashed.values[-1], value, shape)
        else:
            smashed._append(contents.starts[run], shape, value)
    return smashed


def equal(left: Value, right: Value) -> bool:
    if left is right:
        return True
    if not isinstance(left, Contents) or not isinstance(right, Contents):
        return left.same(right)
    if left.starts != right.starts or left.shapes != right.shapes or not left.size.same(right.size):
        return False
    if not terminators.same(left.terminator, right.terminator):
        return False
    METER.work += len(left.starts) >> 4
    for run, value in enumerate(left.values):  # noqa: SIM110
        if not equal(value, right.values[run]):
            return False
    return True


def is_undefined(value: Value) -> bool:
    """Whether any of it may be uninitialized."""
    if isinstance(value, Contents):
        return any(is_undefined(part) for part in value.values)
    return isinstance(value, Undefined)


def collect_targets(value: Value, found: list[Object]) -> None:
    """Add the objects that the value points to."""
    if isinstance(value, Pointer):
        part: Pointer | None = value
        while part is not None:
            found.append(part.target)
            part = part.rest
    elif isinstance(value, Contents):
        for cell in value.values:
            if not isinstance(cell, Int):
                collect_targets(cell, found)
    elif isinstance(value, Undefined) and value.value is not None:
        collect_targets(value.value, found)


def targets_of(value: Value) -> list[Object]:
    found: list[Object] = []
    collect_targets(value, found)
    return found


def expose(value: Value) -> None:
    for target in targets_of(value):
        if target.storage:
            target.is_exposed = True


def redirect(value: Value, moves: Moves) -> Value:
    """Let each pointer follow its object. Gives the value itself if nothing changes."""
    if isinstance(value, Pointer):
        return value.redirected(moves)
    if isinstance(value, Contents):
        return redirect_contents(value, moves)
    if isinstance(value, Undefined) and value.value is not None:
        moved = redirect(value.value, moves)
        return value if moved is value.value else Undefined(moved)
    return value


def perhaps_written(value: Value) -> Value:
    """What was surely uninitialized may have some value. Gives the value itself if nothing changes."""
    if not isinstance(value, Contents):
        return _PERHAPS_ANY_BITS if value is UNINITIALIZED else value
    result = value
    for run, cell in enumerate(value.values):
        doubted = perhaps_written(cell) if isinstance(cell, Contents) or value.shapes[run] is BIT else cell
        if doubted is not cell:
            result = value.copy() if result is value else result
            result.values[run] = doubted
    return result


def redirect_contents(contents: Contents, moves: Moves) -> Contents:
    result = contents
    METER.work += len(contents.values) >> 4
    for run, value in enumerate(contents.values):
        if not isinstance(value, Int):
            moved = redirect(value, moves)
            if moved is not value:
                result = contents.copy() if result is contents else result
                result.values[run] = moved
    return result
