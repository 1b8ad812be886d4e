"""The objects that a library's callers hand to it: one for each pointer parameter, and a summary for
each type of object that those lead to.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Final, final

from chukji.analysis import conventions, layouts, opaque
from chukji.analysis.command_line import any_string
from chukji.analysis.conversions import Slot, is_untyped, slot_of
from chukji.analysis.library.catalog import CALLBACK, CALLBACK_LIKE
from chukji.analysis.routine import Routine
from chukji.analysis.run import Run
from chukji.ir.expressions import Variable
from chukji.ir.program import Function
from chukji.ir.types import ArrayType, FunctionType, IntType, PointerType, RecordType, Type
from chukji.memory import integers, lifetimes, pointers
from chukji.memory.contents import ANY_BITS, Contents, merge_contents, uniform
from chukji.memory.integers import ZERO, Int, between, constant
from chukji.memory.objects import HEAP, NO_MARKS, Object
from chukji.memory.pointers import NULL_POINTER, Pointer
from chukji.memory.scalars import JOIN
from chukji.memory.state import State, hold
from chukji.memory.values import Value

_STREAM_TAGS: Final = ("FILE", "_IO_FILE", "__sFILE")


@final
class CallersObjects:
    """Adds them to one state."""

    def __init__(self, run: Run, state: State) -> None:
        self.run = run
        self.image = run.image
        self.state = state
        self.largest = run.image.pointer_shape.high >> 1
        self.made: dict[Object, None] = {}
        #: The records that arguments point to. A member may point to one as well, as in a circular list.
        self._linked: list[tuple[Object, RecordType]] = []

    def arguments(self, routine: Routine) -> list[Value]:
        function = routine.function
        parameters = function.parameters
        lengths = conventions.lengths_of(function)
        optional = conventions.tested_for_null(function)
        choices = [self._choices(each, position in lengths) for position, each in enumerate(parameters)]
        self._linked = [
            (target, type) for each in choices for target, type in each if isinstance(type, RecordType)
        ]
        arguments = [
            ZERO if isinstance(each.type, PointerType) else self.value(each.type, each.name)
            for each in parameters
        ]
        sized: list[tuple[Object, int, int]] = []
        for position, parameter in enumerate(parameters):
            type = parameter.type
            if not isinstance(type, PointerType):
                continue
            possible = [NULL_POINTER] if parameter in optional else []
            if isinstance(type.target, FunctionType):
                possible.append(self._callback(type.target, parameter.name))
            for target, element in choices[position]:
                count = None
                if position in lengths:
                    width = max(element.size, 1)
                    most = min(routine.parameter_shapes[lengths[position]].high, self.largest // width)
                    count = arguments[lengths[position]] = between(0, most)
                    sized.append((target, lengths[position], width))
                self._create(target, element, count)
                possible.append(self._start_of(target))
            arguments[position] = reduce(Pointer.join, possible)
        if sized:
            self._relate(routine, sized, arguments)
            self.run.assumes(_lengths_assumption(function, lengths))
        return arguments

    def _choices(self, parameter: Variable, is_array: bool) -> list[tuple[Object, Type]]:
        """The objects that it may point to."""
        type = parameter.type
        if not isinstance(type, PointerType) or isinstance(type.target, FunctionType):
            return []
        if is_array:
            element = conventions.completed(self.image.program, type.target)
            return [(self._argument_object(element, False), element)]
        is_void = is_untyped(type)
        return self._behind(
            type, parameter.name, parameter, lambda each: self._argument_object(each, is_void)
        )

    def _behind(
        self, type: PointerType, name: str, slot: Slot | None, object_of: Callable[[Type], Object]
    ) -> list[tuple[Object, Type]]:
        conversions = self.image.conversions
        assert conversions is not None
        records = [] if slot is None else conversions.records_behind(slot)
        if not records:
            declared = conventions.completed(self.image.program, type.target)
            return [(object_of(each), each) for each in [declared, *conversions.extending(declared)]]
        names = " or ".join([_spelling(each, self.image.program.target.char) for each in records])
        self.run.assumes(f"the void pointer {name} points to the {names} that the library takes it for")
        found: list[tuple[Object, Type]] = [(object_of(each), each) for each in records]
        self.image.untyped_objects.update([target for target, _ in found])
        return found

    def _argument_object(self, type: Type, is_void: bool) -> Object:
        """Entries share these objects, and so the summaries of their callees.

        Those behind a `void *` stay apart, since only they are assumed to be converted rightly.
        """
        spelling = _spelling(type, self.image.program.target.char)
        number = 1
        while True:
            name = f"the {spelling} argument" + (f" number {number}" if number > 1 else "")
            target = self.image.named((name, type.size, is_void), name, HEAP)
            if target not in self.made:
                lifetimes.retire(self.state, target)
                self.made[target] = None
                return target
            number += 1

    def _relate(self, routine: Routine, sized: list[tuple[Object, int, int]], arguments: list[Value]) -> None:
        if self.run.relating is not None:
            from chukji.analysis.entry_relations import relate_size

            for target, position, width in sized:
                count = arguments[position]
                assert isinstance(count, Int)
                relate_size(self.run.relating, self.state, routine, target, position, count, width)

    def _create(self, target: Object, element: Type, count: Int | None) -> None:
        """`count` is `None` where nothing says how many elements there are."""
        older = self.state.get(target)
        self.image.types[target] = element
        char = self.image.program.target.char
        if isinstance(element, RecordType) and element.name.removeprefix("struct ") in _STREAM_TAGS:
            target.is_stream = True
            contents = uniform(ANY_BITS, constant(element.size))
        elif count is None and conventions.is_byte(element) and _is_like(element, char):
            contents = any_string(self.image)
        else:
            if count is None:
                is_array = target.is_summary and not isinstance(element, RecordType)
                count = between(min(element.size, 1), self.largest // max(element.size, 1))
                if element.size > 1 and not is_array and not _is_open_ended(element):
                    count = constant(1)
            contents = uniform(ANY_BITS, integers.scale(count, max(element.size, 1)))
            self._lay_out(contents, 0, element, 1 if _is_open_ended(element) else count.high, "", None)
        if older is not None:
            contents = merge_contents(older, contents, JOIN, NO_MARKS)
        self.state.put(target, contents)
        hold(target, contents)

    def _lay_out(
        self, contents: Contents, bit: int, type: Type, count: int, name: str, slot: Slot | None
    ) -> None:
        """Give so many objects of the type their values, where any bits are not such values."""
        if isinstance(type, ArrayType):
            self._lay_out(contents, bit, type.element, count * (type.length or 0), name, slot)
        elif _is_constrained(type) and count:
            shape = self.image.shape(type)
            value = self.value(type, name, slot)
            if count == 1:
                contents.write(bit, shape, value)
            else:
                contents.fill(bit, bit + count * shape.bits, shape, value)

    def value(self, type: Type, name: str, slot: Slot | None = None) -> Value:
        """Any that a caller may have stored in a member of this name."""
        if isinstance(type, PointerType):
            if isinstance(type.target, FunctionType):
                return NULL_POINTER.join(self._callback(type.target, name))
            choices = self._behind(type, name, slot, self._summary)
            names = {each.name for _, each in choices if isinstance(each, RecordType)}
            choices += [(target, each) for target, each in self._linked if each.name in names]
            return reduce(Pointer.join, [self._start_of(target) for target, _ in choices], NULL_POINTER)
        if not isinstance(type, RecordType):
            return opaque.any_of(self.run, type)
        contents = uniform(ANY_BITS)
        for field in layouts.certain_members(type):
            self._lay_out(contents, field.bit, field.type, 1, field.name, slot_of(type, field))
        return contents.extract(0, 8 * type.size)

    def _start_of(self, target: Object) -> Pointer:
        contents = self.state.get(target)
        is_string = contents is not None and contents.terminator is not None
        return pointers.to(target).with_room(int(is_string))

    def _summary(self, type: Type) -> Object:
        name = _spelling(type, self.image.program.target.char)
        target = self.image.named(("caller's", name, type.size), f"a caller's {name}", HEAP)
        target.is_summary = True
        if target not in self.made:
            self.made[target] = None
            self._create(target, type, None)
        return target

    def _callback(self, type: FunctionType, name: str) -> Pointer:
        model = conventions.allocator_like(name, type)
        if model is not None:
            self.run.assumes(
                f"the callback {name} behaves as {model} does, apart from any context before its arguments"
            )
        program = self.image.program
        title = CALLBACK if model is None else CALLBACK_LIKE[model]
        key = f"{title}@{self.image.named(('callback', type), name, HEAP).key}"
        if key not in program.functions:
            program.functions[key] = Function(title, type, program.functions[program.entries[0]].location)
        return self.image.function(key)


def _is_like(type: Type, char: IntType) -> bool:
    return type is char or (char.signed and isinstance(type, IntType) and type.signed)


def _is_open_ended(type: Type) -> bool:
    last = type.fields[-1].type if isinstance(type, RecordType) and type.fields else None
    return isinstance(last, ArrayType) and not last.length


def _is_constrained(type: Type) -> bool:
    if isinstance(type, RecordType):
        return any(_is_constrained(field.type) for field in type.fields)
    if isinstance(type, ArrayType):
        return _is_constrained(type.element)
    return isinstance(type, PointerType) or (isinstance(type, IntType) and type.is_bool and type.bits > 1)


def _spelling(type: Type, char: IntType) -> str:
    if isinstance(type, RecordType):
        return type.name or f"record of {', '.join([field.name for field in type.fields])}"
    if isinstance(type, PointerType):
        return f"pointer to {_spelling(type.target, char)}"
    if conventions.is_byte(type):
        return "string" if _is_like(type, char) else "buffer" if type.size else "object of unknown type"
    return "array of booleans" if _is_constrained(type) else f"array of {type.size}-byte elements"


def _lengths_assumption(function: Function, lengths: dict[int, int]) -> str:
    names = [parameter.name for parameter in function.parameters]
    pairs = [f"{names[pointer]} has {names[length]} elements" for pointer, length in sorted(lengths.items())]
    return f"in a call of {function.name}, {' and '.join(pairs)}"
