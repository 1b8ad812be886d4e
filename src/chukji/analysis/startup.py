"""How a program starts: its static objects, and the calls of its entries."""

from __future__ import annotations

from chukji.analysis import opaque
from chukji.analysis.expressions import Translator
from chukji.analysis.image import Image
from chukji.analysis.run import Run
from chukji.analysis.settings import Settings
from chukji.analysis.translation import routine_of
from chukji.ir.expressions import Constant, Variable
from chukji.ir.types import IntType
from chukji.memory.contents import ANY_BITS, Contents, uniform
from chukji.memory.integers import ZERO, between, constant
from chukji.memory.state import State
from chukji.memory.table import Table
from chukji.memory.values import Value


def initial_state(image: Image) -> State:
    state = State(image.world, [], Table([]))
    translator = Translator(image)
    for variable in image.program.statics:
        target = image.home(variable).current
        contents = _initial_contents(translator, state, variable)
        if contents.size.step:
            target.size = -1
        if variable.is_constant and variable.initializer is not None:
            target.fixed = contents
        else:
            state.table.put(target.key, contents)
    return state


def _initial_contents(translator: Translator, state: State, variable: Variable) -> Contents:
    image = translator.image
    if variable.initializer is None:
        size = constant(variable.size) if variable.size else between(0, image.pointer_shape.high >> 1)
        return uniform(ANY_BITS, size)
    contents = uniform(ZERO, constant(variable.size))
    for bit, expression in variable.initializer:
        shape = image.shape(expression.type)
        if isinstance(expression, Constant) and isinstance(expression.type, IntType):
            contents.write(bit, shape, constant(expression.value))
        else:
            contents.write(bit, shape, translator.fresh(expression).value(state))
    return contents


def run_program(run: Run, initial: State, settings: Settings) -> list[Value]:
    """Analyse every entry, and give the results of the first."""
    program = run.image.program
    states = _call_in_turn(run, program.constructors, [initial.fork()])
    results: list[Value] = []
    for key in program.entries:
        routine = routine_of(run.image, key)
        for state in states:
            arguments = [opaque.any_of(run, parameter.type) for parameter in routine.function.parameters]
            if routine.variadic is not None:
                arguments.append(uniform(ANY_BITS, between(0, 1 << 16)))
            for outcome in run.caller.call_body(routine, state.fork(), arguments):
                if outcome.jump is None:
                    if key == program.entries[0]:
                        results.append(outcome.result)
                    _call_in_turn(run, program.destructors, [outcome.state])
    return results


def _call_in_turn(run: Run, keys: list[str], states: list[State]) -> list[State]:
    for key in keys:
        routine = routine_of(run.image, key)
        arguments = [opaque.any_of(run, parameter.type) for parameter in routine.function.parameters]
        states = [end.state for state in states for end in run.caller.call_body(routine, state, arguments)]
    return states
