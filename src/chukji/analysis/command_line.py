"""The arguments of `main`. The few smallest numbers of them are analysed apart, and all others together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from chukji.analysis.image import Image
from chukji.analysis.routine import Routine
from chukji.analysis.run import Run
from chukji.ir.expressions import Compare, Constant, Read
from chukji.ir.instructions import Branch, Switch
from chukji.ir.program import Function
from chukji.ir.types import IntType, PointerType
from chukji.memory import integers, pointers
from chukji.memory.contents import ANY_BITS, Contents, uniform
from chukji.memory.integers import ONE, ZERO, Int, between, constant
from chukji.memory.objects import STATIC, Object
from chukji.memory.pointers import NULL_POINTER, Pointer
from chukji.memory.state import Register, State
from chukji.memory.terminators import Terminator
from chukji.memory.values import Value

_MOST_APART: Final = 8


def is_main(function: Function) -> bool:
    types = [parameter.type for parameter in function.parameters]
    if function.name != "main" or not 0 < len(types) <= 3:
        return False
    return isinstance(types[0], IntType) and all(isinstance(type, PointerType) for type in types[1:])


def any_string(image: Image) -> Contents:
    largest = image.pointer_shape.high >> 1
    contents = uniform(ANY_BITS, between(1, largest))
    contents.terminator = Terminator(0, 0, largest - 1, True)
    return contents


def starts(run: Run, routine: Routine, initial: State) -> Iterator[tuple[State, list[Value]]]:
    """Each is to be called before the next is asked for."""
    run.assumes("main is given at least one argument, the program's name")
    most = routine.parameter_shapes[0].high
    apart = _counts_apart(routine) if run.strategy.unrolls else 0
    for count in [*[constant(number) for number in range(1, apart + 1)], between(apart + 1, most)]:
        state = initial.fork()
        arguments: list[Value] = [count]
        if len(routine.parameters) > 1:
            arguments.append(_vector(run, state, "argv", count))
        if len(routine.parameters) > 2:
            arguments.append(_vector(run, state, "envp", between(0, most)))
        if run.relating is not None and count.step and len(arguments) > 1:
            from chukji.analysis.entry_relations import relate_vector

            relate_vector(run.relating, state, routine, count, *_later_strings(run.image, "argv"))
        yield state, arguments


def _counts_apart(routine: Routine) -> int:
    """As many as `main` tells apart by comparing `argc` with constants."""
    if len(routine.parameters) < 2:
        return 0
    vector = routine.parameters[1]
    if isinstance(vector, Register) and vector not in routine.nodes[0].live:
        return 0
    count = routine.function.parameters[0]
    limits = [1]
    for block in routine.function.blocks:
        end = block.terminator
        if isinstance(end, Switch) and isinstance(end.value, Read) and end.value.variable is count:
            limits += [high for _, high, _ in end.cases]
        elif isinstance(end, Branch) and isinstance(end.condition, Compare):
            sides = (end.condition.left, end.condition.right)
            if any(isinstance(side, Read) and side.variable is count for side in sides):
                limits += [side.value for side in sides if isinstance(side, Constant)]
    return max([limit for limit in limits if limit <= _MOST_APART])


def _later_strings(image: Image, name: str) -> tuple[Object, Object]:
    """The vector, and the summary of the strings in it that have no object of their own."""
    later = image.named((name, "later"), f"a string in {name}", STATIC)
    later.is_summary = True
    return image.named(name, name, STATIC), later


def _vector(run: Run, state: State, name: str, count: Int) -> Pointer:
    image = run.image
    shape = image.pointer_shape
    vector, later = _later_strings(image, name)
    contents = uniform(ZERO, integers.scale(integers.add(count, ONE), shape.bits // 8))
    for index in range(count.low):
        string = image.named((name, index), f"{name}[{index}]", STATIC)
        state.put(string, any_string(image))
        contents.write(index * shape.bits, shape, pointers.to(string).with_room(1))
    if count.step:
        state.put(later, any_string(image))
        rest = NULL_POINTER.join(pointers.to(later).with_room(1))
        contents.fill(count.low * shape.bits, count.high * shape.bits, shape, rest)
    state.put(vector, contents)
    return pointers.to(vector)
