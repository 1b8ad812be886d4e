"""Functions with neither body nor model, and calls that the library makes back into the program."""

from __future__ import annotations

from collections.abc import Callable

from chukji.analysis import hidden, partitions
from chukji.analysis.activation import widening_level
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.ir.program import Function
from chukji.ir.types import ArrayType, FloatType, IntType, PointerType, RecordType, Type, VoidType
from chukji.memory.contents import Contents, any_value, collect_targets, targets_of
from chukji.memory.integers import BOOLEAN, ZERO, Int, add, between, constant, scale
from chukji.memory.objects import FUNCTION, NOTHING, STATIC, WILD, Object
from chukji.memory.scalars import JOIN
from chukji.memory.shapes import AGGREGATE, BIT, Shape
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
    arguments = state.registers.copy()
    callbacks: dict[Object, None] = {}

    def block_hides_pointer(target: Object, contents: Contents) -> bool:
        """A block has no type, but the arguments that point to it have."""
        views = [each for each, value in zip(types, arguments, strict=False) if target in targets_of(value)]
        is_plain = target.is_stream or (bool(views) and all(map(_points_to_numbers, views)))
        return not is_plain and _has_unknown_bits(contents)

    def act(state: State) -> list[Outcome]:
        roots = state.registers.copy()
        for position, (value, each) in enumerate(zip(state.registers, types, strict=False)):
            if isinstance(value, Contents) and _is_wild_at(run, value, ZERO, each):
                roots[position] = run.image.pointer_shape.top
        for target in reachable(run, state, roots + state.registers, block_hides_pointer):
            target.is_exposed = True
            if target.storage == FUNCTION and run.image.program.functions[target.function].blocks:
                callbacks[target] = None
        changed = [value for position, value in enumerate(roots) if writable[position]]
        for target in reachable(run, state, changed, block_hides_pointer):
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


def _points_to_numbers(type: Type) -> bool:
    return isinstance(type, PointerType) and isinstance(type.target, IntType | FloatType)


def _has_unknown_bits(value: Value) -> bool:
    if isinstance(value, Contents):
        return any(
            _has_unknown_bits(cell)
            for cell, shape in zip(value.values, value.shapes, strict=True)
            if shape is BIT or shape.kind == AGGREGATE
        )
    return value is not ZERO and value is not UNINITIALIZED


def _is_wild_at(run: Run, contents: Contents, bits: Int, type: Type) -> bool:
    """Whether an object of the type, at any of these offsets, may have a pointer to an unknown address."""
    if isinstance(type, ArrayType):
        count = type.length or contents.size.high // max(type.element.size, 1)
        starts = scale(between(0, max(count - 1, 0)), 8 * type.element.size)
        return _is_wild_at(run, contents, add(bits, starts), type.element)
    if isinstance(type, RecordType):
        return any(_is_wild_at(run, contents, add(bits, constant(f.bit)), f.type) for f in type.fields)
    if not isinstance(type, PointerType):
        return False
    return WILD in targets_of(contents.read_any(bits.low, bits.high, bits.step, run.image.pointer_shape))


def reachable(
    run: Run,
    state: State,
    roots: list[Value],
    block_hides_pointer: Callable[[Object, Contents], bool] | None = None,
) -> list[Object]:
    """Bits that are unknown, as an earlier call leaves them, may still be a pointer."""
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
            if WILD in found or block_hides_pointer is None:
                continue
            variable = target.variable
            if (
                block_hides_pointer(target, contents)
                if variable is None
                else _is_wild_at(run, contents, ZERO, variable.type)
            ):
                pending.append(WILD)
    return [target for target in found if target.storage != NOTHING]


def call_back(
    run: Run, code: Object, state: State, arguments: list[Value], shapes: list[Shape], site: Invocation
) -> list[Outcome]:
    """A call that code without a body makes."""
    if run.relational is not None:
        run.relational.calls.arguments = -1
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
