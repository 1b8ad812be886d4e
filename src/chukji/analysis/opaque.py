"""Functions with neither body nor model, and calls that the library makes back into the program."""

from __future__ import annotations

from collections.abc import Callable

from chukji.analysis import hidden, partitions
from chukji.analysis.activation import widening_level
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.ir.program import Function
from chukji.ir.types import IntType, PointerType, Type, VoidType
from chukji.memory.contents import any_value, collect_targets, targets_of
from chukji.memory.integers import BOOLEAN
from chukji.memory.objects import FUNCTION, NOTHING, STATIC, WILD, Object
from chukji.memory.scalars import JOIN
from chukji.memory.shapes import Shape
from chukji.memory.state import Register, State
from chukji.memory.values import UNINITIALIZED, Value


def any_of(run: Run, type: Type) -> Value:
    if isinstance(type, VoidType):
        return UNINITIALIZED
    return BOOLEAN if isinstance(type, IntType) and type.is_bool else any_value(run.image.shape(type))


def call(
    run: Run, function: Function | None, state: State, shapes: list[Shape], site: Invocation
) -> list[Outcome]:
    """The arguments are the state's registers."""
    type = site.instruction.type if function is None else function.type
    if function is not None and function.name.startswith("__VERIFIER_nondet_"):
        return [Outcome(state, any_of(run, type.result))]
    if function is not None:
        run.assumes(
            f"{function.name} has no body: it may return any value, write to whatever its non-const pointer"
            " arguments reach, and call the functions handed to it"
        )
    parameters = type.parameters or []
    given = [argument.type for argument in site.instruction.arguments]
    types = [*parameters, *given[len(parameters) :]]
    writable = [
        position >= len(types) or not _points_to_const(types[position])
        for position in range(len(state.registers))
    ]
    callbacks: dict[Object, None] = {}

    def act(state: State) -> list[Outcome]:
        for target in reachable(run, state, state.registers):
            target.is_exposed = True
            if target.storage == FUNCTION and run.image.program.functions[target.function].blocks:
                callbacks[target] = None
        changed = [value for position, value in enumerate(state.registers) if writable[position]]
        for target in reachable(run, state, changed):
            state.scramble(target)
        hidden.set_errno(run.image, state)
        outcomes = [Outcome(state, UNINITIALIZED)]
        for code in list(callbacks):
            expected = run.image.program.functions[code.function].type.parameters or []
            passed = [run.image.shape(each) for each in expected]
            outcomes += call_back(
                run, code, state.fork(), [any_of(run, each) for each in expected], passed, site
            )
        return outcomes

    outcomes = act(state)
    if callbacks:
        outcomes = repeatedly(run, state, shapes, act)
    returns = function is None or not function.never_returns
    result = any_of(run, type.result)
    return [
        outcome if outcome.jump is not None else Outcome(outcome.state, result)
        for outcome in outcomes
        if returns or outcome.jump is not None
    ]


def _points_to_const(type: Type) -> bool:
    return isinstance(type, PointerType) and type.to_const


def reachable(run: Run, state: State, roots: list[Value]) -> list[Object]:
    pending = [target for value in roots for target in targets_of(value)]
    found: dict[Object, None] = {}
    while pending:
        target = pending.pop()
        if target in found:
            continue
        found[target] = None
        contents = state.get(target) if target.storage >= STATIC else None
        if target is WILD:
            pending += run.world.exposed()
        if contents is not None:
            collect_targets(contents, pending)
    return [target for target in found if target.storage != NOTHING]


def call_back(
    run: Run, code: Object, state: State, arguments: list[Value], shapes: list[Shape], site: Invocation
) -> list[Outcome]:
    """A call that code without a body makes."""
    if run.relational is not None:
        run.relational.arguments = -1
    return run.caller.invoke(code, state, arguments, shapes, site)


def _registers(shapes: list[Shape]) -> list[Register]:
    live = [Register("", shape) for shape in shapes]
    for slot, register in enumerate(live):
        register.slot = slot
    return live


def joined(states: list[State], shapes: list[Shape]) -> State:
    for state in states:
        state.relations = None
    return partitions.collapse(states, _registers(shapes))


def repeatedly(
    run: Run, state: State, shapes: list[Shape], act: Callable[[State], list[Outcome]]
) -> list[Outcome]:
    """The state after acting any number of times, none included, and then each `longjmp` out of an act.

    `shapes` are those of the state's registers.
    """
    live = _registers(shapes)
    state.relations = None
    run.widening += 1
    turn = 0
    while True:
        outcomes = act(state.fork())
        after = state
        for outcome in outcomes:
            if outcome.jump is None:
                after = after.merge(outcome.state, live, JOIN)
        if after is state:
            break
        state = state.merge(after, live, widening_level(turn - 2))
        turn += 1
    run.widening -= 1
    return [Outcome(state, UNINITIALIZED), *(outcome for outcome in outcomes if outcome.jump is not None)]
