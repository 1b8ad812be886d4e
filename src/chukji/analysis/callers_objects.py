"""The objects that a library's callers hand to it: one for each pointer parameter, and a summary for
each type of object that those lead to.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis import conventions, opaque
from chukji.analysis.command_line import any_string
from chukji.analysis.library.catalog import CALLBACK
from chukji.analysis.routine import Routine
from chukji.analysis.run import Run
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

    def arguments(self, routine: Routine) -> list[Value]:
        function = routine.function
        parameters = function.parameters
        arguments = [
            ZERO if isinstance(each.type, PointerType) else self.value(each.type, each.name)
            for each in parameters
        ]
        lengths = conventions.lengths_of(function)
        optional = conventions.tested_for_null(function)
        sized: list[tuple[Object, int, int]] = []
        for position, parameter in enumerate(parameters):
            type = parameter.type
            if not isinstance(type, PointerType):
                continue
            if isinstance(type.target, FunctionType):
                pointer = self._callback(type.target, parameter.name)
            else:
                element = conventions.completed(self.image.program, type.target)
                target = self._argument_object(element)
                lifetimes.retire(self.state, target)
                self.made[target] = None
                if position in lengths:
                    width = max(element.size, 1)
                    count = between(
                        0, min(routine.parameter_shapes[lengths[position]].high, self.largest // width)
                    )
                    arguments[lengths[position]] = count
                    self._create(target, element, count)
                    sized.append((target, lengths[position], width))
                else:
                    self._create(target, element, None)
                pointer = self._start_of(target)
            arguments[position] = NULL_POINTER.join(pointer) if parameter in optional else pointer
        if sized:
            self._relate(routine, sized, arguments)
            self.run.assumes(_lengths_assumption(function, lengths))
        return arguments

    def _argument_object(self, type: Type) -> Object:
        """Entries share these objects, and so the summaries of their callees."""
        spelling = _spelling(type, self.image.program.target.char)
        number = 1
        while True:
            name = f"the {spelling} argument" + (f" number {number}" if number > 1 else "")
            target = self.image.named((name, type.size), name, HEAP)
            if target not in self.made:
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
            self._lay_out(contents, 0, element, 1 if _is_open_ended(element) else count.high, "")
        if older is not None:
            contents = merge_contents(older, contents, JOIN, NO_MARKS)
        self.state.put(target, contents)
        hold(target, contents)

    def _lay_out(self, contents: Contents, bit: int, type: Type, count: int, name: str) -> None:
        """Give so many objects of the type their values, where any bits are not such values."""
        if isinstance(type, ArrayType):
            self._lay_out(contents, bit, type.element, count * (type.length or 0), name)
        elif _is_constrained(type) and count:
            shape = self.image.shape(type)
            value = self.value(type, name)
            if count == 1:
                contents.write(bit, shape, value)
            else:
                contents.fill(bit, bit + count * shape.bits, shape, value)

    def value(self, type: Type, name: str) -> Value:
        """Any that a caller may have stored in a member of this name."""
        if isinstance(type, PointerType):
            if isinstance(type.target, FunctionType):
                return NULL_POINTER.join(self._callback(type.target, name))
            return NULL_POINTER.join(self._summary(conventions.completed(self.image.program, type.target)))
        if not isinstance(type, RecordType):
            return opaque.any_of(self.run, type)
        contents = uniform(ANY_BITS)
        # The other members of such a union only reserve its size.
        members = [field for field in type.fields if not isinstance(field.type, ArrayType)]
        for field in type.fields if not type.is_union else members if len(members) == 1 else []:
            self._lay_out(contents, field.bit, field.type, 1, field.name)
        return contents.extract(0, 8 * type.size)

    def _start_of(self, target: Object) -> Pointer:
        contents = self.state.get(target)
        is_string = contents is not None and contents.terminator is not None
        return pointers.to(target).with_room(int(is_string))

    def _summary(self, type: Type) -> Pointer:
        name = _spelling(type, self.image.program.target.char)
        target = self.image.named(("caller's", name, type.size), f"a caller's {name}", HEAP)
        target.is_summary = True
        if target not in self.made:
            self.made[target] = None
            self._create(target, type, None)
        return self._start_of(target)

    def _callback(self, type: FunctionType, name: str) -> Pointer:
        model = conventions.allocator_like(name, type)
        if model is not None:
            self.run.assumes(f"the callback {name} behaves as {model} does")
        program = self.image.program
        key = f"{model or CALLBACK}@{self.image.named(('callback', type), name, HEAP).key}"
        if key not in program.functions:
            program.functions[key] = Function(
                model or CALLBACK, type, program.functions[program.entries[0]].location
            )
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
