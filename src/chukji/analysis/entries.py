"""Calling a function from outside the program, and ending the program after it."""

from __future__ import annotations

from chukji.analysis import command_line, hidden, opaque
from chukji.analysis.routine import Invocation, Outcome, Routine
from chukji.analysis.run import Run
from chukji.analysis.terms import Literal
from chukji.analysis.translation import routine_of
from chukji.ir.expressions import Constant
from chukji.ir.instructions import Call
from chukji.memory.contents import ANY_BITS, uniform
from chukji.memory.integers import between
from chukji.memory.pointers import NULL_POINTER
from chukji.memory.state import State
from chukji.memory.values import Value


def call_entry(run: Run, key: str, state: State) -> list[Outcome]:
    """With any arguments. Gives the outcomes that return."""
    routine = routine_of(run.image, key)
    if command_line.is_main(routine.function):
        starts = command_line.starts(run, routine, state)
        return [end for start, arguments in starts for end in call_with(run, routine, start, arguments)]
    arguments = [opaque.any_of(run, parameter.type) for parameter in routine.function.parameters]
    return call_with(run, routine, state.fork(), arguments)


def call_with(run: Run, routine: Routine, state: State, arguments: list[Value]) -> list[Outcome]:
    if routine.variadic is not None:
        arguments = [*arguments, uniform(ANY_BITS, between(0, run.image.pointer_shape.high >> 1))]
    outcomes = [
        outcome for outcome in run.caller.call_body(routine, state, arguments) if outcome.jump is None
    ]
    for outcome in outcomes:
        outcome.state.registers = []
        outcome.state.relations = None
    return outcomes


def finish(run: Run, key: str, state: State) -> None:
    """An entry has returned, which is as if it had called `exit`."""
    image = run.image
    if image.program.destructors or hidden.EXIT_HANDLERS in image.hidden:
        from chukji.analysis.library.exits import leave

        site = image.endings.get(key)
        if site is None:
            function = image.program.functions[key]
            call = Call(
                None, Constant(0, image.program.target.void_pointer), [], function.type, function.location
            )
            site = image.endings[key] = Invocation(
                call, function.name, Literal(NULL_POINTER, image.pointer_shape), []
            )
        leave(run, state, [], site, False)
