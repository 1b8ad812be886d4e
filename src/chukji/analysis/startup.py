"""How a program starts: its static objects, and the calls of its entries."""

from __future__ import annotations

from chukji.analysis import hidden, partitions
from chukji.analysis.entries import call_entry, finish
from chukji.analysis.expressions import Translator
from chukji.analysis.image import Image
from chukji.analysis.run import Run
from chukji.analysis.settings import Settings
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
    hidden.prepare(image, state)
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
    entries = run.image.program.entries
    own = entries[: len(entries) - len(settings.interrupts)]
    if not settings.interrupts:
        return _run_entries(run, initial, own, settings.library)
    from chukji.analysis import interrupts

    handlers = entries[len(own) :]
    return interrupts.around(
        run, initial, handlers, lambda: _run_entries(run, initial, own, settings.library)
    )


def _run_entries(run: Run, initial: State, keys: list[str], is_library: bool) -> list[Value]:
    states = [initial.fork()]
    for key in run.image.program.constructors:
        states = [end.state for state in states for end in call_entry(run, key, state)]
    if is_library:
        from chukji.analysis.library_calls import call_all

        return call_all(run, keys, partitions.collapse(states, [])) if states else []
    results: list[Value] = []
    for key in keys:
        for outcome in [end for state in states for end in call_entry(run, key, state)]:
            if key == keys[0]:
                results.append(outcome.result)
            finish(run, key, outcome.state)
    return results
