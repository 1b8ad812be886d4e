"""The abstract state: the registers of the running function, and all objects."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from chukji.memory import recall, scalars
from chukji.memory.contents import (
    Contents,
    any_value,
    expose,
    join,
    merge,
    merge_contents,
    perhaps_written,
    redirect,
    redirect_contents,
    targets_of,
    uniform,
)
from chukji.memory.integers import ZERO, Int, constant, stepped
from chukji.memory.objects import NO_MARKS, STACK, STATIC, WILD, Landmarks, Object, World
from chukji.memory.pointers import Moves, Pointer
from chukji.memory.recall import Extent, Memory
from chukji.memory.scalars import JOIN
from chukji.memory.shapes import Shape
from chukji.memory.table import Table
from chukji.memory.terminators import NOWHERE, Terminator
from chukji.memory.values import METER, UNINITIALIZED, Undefined, Value

if TYPE_CHECKING:
    from chukji.memory.relations import Relations


@final
class Register:
    """Registers that are never live together may share a slot."""

    def __init__(self, name: str, shape: Shape) -> None:
        self.name = name
        self.shape = shape
        self.slot = -1
        self.landmarks = Landmarks()


@final
class State:
    """It is changed in place; `fork` gives a second one cheaply.

    An object without contents does not exist, so no execution has a pointer into it.
    """

    def __init__(self, world: World, registers: list[Value], table: Table) -> None:
        self.world = world
        self.registers = registers
        self.table = table
        #: What has become of heap objects since the function was called, for its callers' registers.
        self.moves: Moves | None = None
        self.relations: Relations | None = None
        self.memories: list[Memory] | None = None

    def fork(self) -> State:
        twin = State(self.world, self.registers.copy(), self.table.fork())
        twin.moves = self.moves
        twin.relations = self.relations
        twin.memories = self.memories
        return twin

    def get(self, target: Object) -> Contents | None:
        """The contents, to be read at once: they may change with the next write."""
        if target.fixed is not None:
            return target.fixed
        self.world.touch(target)
        contents = self.table.get(target.key)
        foreign = target.interference
        if foreign is None:
            return contents
        if contents is None:
            return foreign
        mixed = merge_contents(contents, foreign, JOIN, NO_MARKS)
        if mixed.terminator is not None:
            mixed = mixed.copy()
            mixed.terminator = None
        return mixed

    def put(self, target: Object, contents: Contents | None) -> None:
        """Create, replace or remove an object. Pointers in the contents must have been `held`."""
        self.world.note_write(target)
        self.table.put(target.key, contents)
        self.wrote(target)

    def edit(self, target: Object) -> Contents | None:
        """The contents, to be changed in place. Call `wrote` afterwards."""
        self.world.note_write(target)
        return self._own(target)

    def _own(self, target: Object) -> Contents | None:
        table = self.table
        contents = table.get(target.key)
        if contents is None and target.interference is not None:
            contents = target.interference
        if contents is not None and contents.owner != table.token:
            contents = contents.copy()
            contents.owner = table.token
            table.put(target.key, contents)
        return contents

    def wrote(self, target: Object, low: int = 0, end: int = -1, extent: Extent | None = None) -> None:
        """Bits from `low` up to `end` have changed, by default all. `extent` may say more exactly which."""
        if self.memories is not None:
            written = extent or Extent(target, constant(low), end - low if end >= 0 else 1 << 80)
            self.memories = recall.after_writing(self.memories, written)
        if self.relations is not None:
            self.relations = self.relations.overwritten(target, low, end)
        if self.world.effects is not None:
            self._publish(target, self.world.effects)

    def _publish(self, target: Object, effects: dict[Object, Contents]) -> None:
        contents = self.table.get(target.key)
        if contents is not None:
            self.table.share()
            effects[target] = merge_contents(effects.get(target, contents), contents, JOIN, NO_MARKS)

    def size_of(self, target: Object) -> Int | None:
        if target.size >= 0:
            return constant(target.size)
        contents = self.get(target) if target.storage >= STATIC else None
        return None if contents is None else contents.size

    def load(self, pointer: Pointer, bit: int, shape: Shape) -> Value:
        """Read through a pointer that has passed its checks."""
        if pointer.rest is None and pointer.offset.step == 0 and pointer.offset.low >= 0:
            contents = self.get(pointer.target) if pointer.target.storage >= STATIC else None
            if contents is not None:
                return contents.read(8 * pointer.offset.low + bit, shape)
        found: Value | None = None
        for part in pointer.parts():
            value: Value | None = None
            if part.target is WILD:
                value = self._load_wildly(part.offset, shape)
            elif part.target.storage >= STATIC:
                contents = self.get(part.target)
                at = None if contents is None else _inside(part.offset, contents, bit + shape.bits)
                if contents is not None and at is not None:
                    value = contents.read_any(8 * at.low + bit, 8 * at.high + bit, 8 * at.step, shape)
            if value is not None:
                found = value if found is None else join(found, value, shape)
        return UNINITIALIZED if found is None else found

    def _load_wildly(self, address: Int, shape: Shape) -> Value:
        value = any_value(shape)
        if self.world.is_device(address.low, address.high):
            return value
        for target in self.world.exposed():
            contents = self.get(target)
            if contents is not None:
                for held in targets_of(contents):
                    held.is_exposed = held.storage != 0
        return join(value, UNINITIALIZED, shape)

    def store(self, pointer: Pointer, bit: int, shape: Shape, value: Value) -> None:
        """Write through a pointer that has passed its checks."""
        target = pointer.target
        if pointer.rest is None and pointer.offset.step == 0 and not target.is_summary and target is not WILD:
            if pointer.offset.low >= 0 and target.storage >= STATIC:
                self.write(target, 8 * pointer.offset.low + bit, shape, value)
        else:
            self.store_perhaps(pointer, bit, shape, value)
            if value is ZERO and shape.bits == 8 and bit % 8 == 0:
                self.terminate(pointer.moved(constant(bit // 8)), NOWHERE)

    def terminate(self, place: Pointer, start: int) -> None:
        """A 0 has just been written there, and the bytes from `start` up to it are initialized."""
        target = place.target
        if (
            place.rest is not None
            or target.is_summary
            or target.storage < STATIC
            or target.interference is not None
        ):
            return
        contents = self._own(target)
        at = None if contents is None else _inside(place.offset, contents, 8)
        if contents is not None and at is not None:
            known = contents.terminator
            if known is None or (start <= known.start and not known.is_last):
                contents.terminator = Terminator(start, at.low, at.high)

    def write(self, target: Object, bit: int, shape: Shape, value: Value) -> None:
        contents = self.edit(target)
        if contents is None:
            return
        contents.write(bit, shape, value)
        if not isinstance(value, Int):
            hold(target, value)
        self.wrote(target, bit, bit + shape.bits)

    def store_perhaps(self, pointer: Pointer, bit: int, shape: Shape, value: Value) -> None:
        """A weak update: any of the places may be written, and any may be left as it is."""
        for part in pointer.parts():
            target = part.target
            if target is WILD:
                expose(value)
            if target is WILD and not self.world.is_device(part.offset.low, part.offset.high):
                for exposed in self.world.exposed():
                    self.scramble(exposed, value)
            elif target.storage >= STATIC and target.fixed is None:
                contents = self.edit(target)
                at = None if contents is None else _inside(part.offset, contents, bit + shape.bits)
                if contents is not None and at is not None:
                    contents.write_any(8 * at.low + bit, 8 * at.high + bit, 8 * at.step, shape, value)
                    hold(target, value)
                    bits = stepped(8 * at.low + bit, 8 * at.high + bit, 8 * at.step)
                    self.wrote(target, bits.low, bits.high + shape.bits, Extent(target, bits, shape.bits))

    def scramble(self, target: Object, written: Value = ZERO) -> None:
        """Any part of the object may have been overwritten with anything."""
        if target.storage < STATIC or target.is_constant:
            return
        contents = self.edit(target)
        if contents is not None:
            contents.blur(0, 8 * contents.size.high, written)
            self.wrote(target, 0, 8 * contents.size.high)

    def give_some_values(self, pointer: Pointer) -> None:
        """An uninitialized read somewhere in these objects has given a value to what it read."""
        for part in pointer.parts():
            contents = self.get(part.target) if part.target.storage >= STATIC else None
            doubted = None if contents is None else perhaps_written(contents)
            if isinstance(doubted, Contents) and doubted is not contents:
                self.world.note_write(part.target)
                self.table.put(part.target.key, doubted)

    def restrict(self, target: Object, bit: int, shape: Shape, value: Value) -> bool:
        """Keep the executions in which the cell has one of these values. False if there are none."""
        contents = self.get(target)
        if contents is None or target.is_summary or target.interference is not None:
            return True
        known = contents.read(bit, shape)
        narrowed = scalars.meet(known, value)
        if narrowed is None:
            return False
        if narrowed is not known and target.fixed is None and not contents.holds_pointer(bit, shape):
            owned = self._own(target)
            assert owned is not None
            terminator = owned.terminator
            owned.write(bit, shape, narrowed)
            owned.terminator = terminator
            hold(target, narrowed)
            if terminator is not None and bit == 8 * terminator.low and shape.bits == 8:
                return _step_over(owned, terminator, narrowed, shape)
        return True

    def create(self, target: Object, size: Int, bits: Value = UNINITIALIZED) -> None:
        contents = uniform(bits, size)
        contents.owner = self.table.token
        self.put(target, contents)

    def redirect(self, moves: Moves) -> None:
        """Let every pointer in the registers and in memory follow its object."""
        self.memories = None
        self.redirect_registers(moves)
        for holder in holders_of(moves):
            self.redirect_object(holder, moves)

    def redirect_registers(self, moves: Moves) -> None:
        registers = self.registers
        for slot, value in enumerate(registers):
            if not isinstance(value, Int):
                registers[slot] = redirect(value, moves)

    def redirect_object(self, holder: Object, moves: Moves) -> None:
        """It is no part of the footprint, since a call's summary repeats the moves on all other objects."""
        if holder.interference is not None:
            moved = redirect_contents(holder.interference, moves)
            holder.interference = merge_contents(holder.interference, moved, JOIN, NO_MARKS)
        contents = self.table.get(holder.key)
        if contents is not None:
            moved = redirect_contents(contents, moves)
            if moved is not contents:
                self.table.put(holder.key, moved)
                hold(holder, moved)
                if self.world.effects is not None:
                    self._publish(holder, self.world.effects)

    def drop_dead(self, live: list[Register]) -> None:
        """Before it stands for other states: the values in its dead slots are only its own."""
        relations = self.relations
        if relations is not None:
            self.relations = relations.updated(relations.without_dead(relations.numeric, live))

    def merge(self, other: State, live: list[Register], level: int) -> State:
        """A join or a widening. It gives this very state if that includes the other."""
        METER.work += 4 + (len(live) >> 1)
        self.drop_dead(live)
        merged = self
        for register in live:
            old = self.registers[register.slot]
            value = merge(old, other.registers[register.slot], register.shape, level, register.landmarks)
            if value is not old:
                merged = self.fork() if merged is self else merged
                merged.registers[register.slot] = value
        other.table.share()
        for key in self.table.differences(other.table):
            METER.work += 3
            mine = self.table.get(key)
            contents = other.table.get(key)
            if mine is not None and contents is not None:
                contents = merge_contents(mine, contents, level, self.world.objects[key].landmarks)
            if contents is not mine:
                merged = self.fork() if merged is self else merged
                merged.table.put(key, contents)
        moves = join_moves(self.moves, other.moves)
        relations = (
            None if self.relations is None else self.relations.merge(self, other, live, level, merged is self)
        )
        memories = (
            None if self.memories is None else recall.merge_memories(self.memories, other.memories, level)
        )
        if moves is not self.moves or relations is not self.relations or memories is not self.memories:
            merged = self.fork() if merged is self else merged
            merged.moves = moves
            merged.relations = relations
            merged.memories = memories
        return merged


def _step_over(contents: Contents, terminator: Terminator, byte: Value, shape: Shape) -> bool:
    """If the first byte that could end a string does not, the string has one more."""
    if not isinstance(byte, Int) or byte.contains(0):
        return True
    low = terminator.low + 1
    size = contents.size.clip(low + 1, contents.size.high)
    if size is None or low > terminator.high:
        return False
    following = contents.read(8 * low, shape)
    if low == terminator.high:
        contents.write(8 * low, shape, ZERO)
    elif isinstance(following, Undefined) and terminator.start <= low:
        contents.write(8 * low, shape, following.value or shape.top)
    contents.size = size
    contents.terminator = Terminator(terminator.start, low, terminator.high, terminator.is_last)
    return True


def _inside(offset: Int, contents: Contents, bits: int) -> Int | None:
    return offset.clip(0, contents.size.high - (bits + 7) // 8)


def hold(holder: Object, value: Value) -> None:
    """Note that the object may now point to whatever the value does."""
    if isinstance(value, Pointer) and value.rest is None:
        if value.target.storage >= STACK:
            value.target.holders[holder.key] = holder
        return
    for target in targets_of(value):
        if target.storage >= STACK:
            target.holders[holder.key] = holder


def holders_of(moves: Moves) -> list[Object]:
    """Each just once, since the moves happen together."""
    found: dict[int, Object] = {}
    for moved in moves:
        found.update(moved.holders)
    METER.work += len(found) >> 2
    return list(found.values())


def join_moves(first: Moves | None, second: Moves | None) -> Moves | None:
    if first is second:
        return first
    mine = first or {}
    theirs = second or {}
    joined: Moves | None = None
    for moved in [*mine, *theirs]:
        known = mine.get(moved, [moved])
        more = [target for target in theirs.get(moved, [moved]) if target not in known]
        if more:
            joined = joined or dict(mine)
            joined[moved] = known + more
    return joined or first


def chain_moves(earlier: Moves | None, later: Moves | None) -> Moves | None:
    if earlier is None or later is None:
        return earlier or later
    METER.work += len(earlier) >> 2
    chained = dict(later)
    for moved, targets in earlier.items():
        chained[moved] = list(dict.fromkeys([end for each in targets for end in later.get(each, [each])]))
    return chained
