"""Functions that end the program, jump, or make code run out of sight."""

from __future__ import annotations

from chukji.analysis import hidden, opaque
from chukji.analysis.library import exits
from chukji.analysis.library.amounts import exactly
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.routine import Outcome
from chukji.ir.checks import ASSERTION, INVALID_CALL, LIBRARY_PRECONDITION
from chukji.ir.types import VOID, FunctionType, representation
from chukji.memory import integers, pointers, scalars
from chukji.memory.integers import ONE, ZERO, between
from chukji.memory.objects import FUNCTION, WILD, Object
from chukji.memory.pointers import Pointer
from chukji.memory.values import Undefined


def functions_at(call: LibraryCall, position: int, type: FunctionType) -> list[Object]:
    """Check an argument that is to be called with this type."""
    pointer = call.pointer(position)
    parts = pointer.parts()
    codes = [part.target for part in parts if part.target.storage == FUNCTION and part.offset.contains(0)]
    wild = pointer.offset_in(WILD) is not None
    if wild:
        codes += [code for code in call.run.world.exposed() if code.storage == FUNCTION]
    codes = [code for code in codes if _has_type(call.image.program.functions[code.function].type, type)]
    may_fail = wild or len(codes) < len(parts) or any(part.offset is not ZERO for part in parts)
    template = "{} is {}, but must be a function of the type that {} calls"
    subject = call.subject(position)
    call.require(INVALID_CALL, position, bool(codes) or wild, may_fail, template, subject, pointer, call.name)
    return list(dict.fromkeys(codes))


def _has_type(defined: FunctionType, expected: FunctionType) -> bool:
    if expected.result.size and representation(defined.result) != representation(expected.result):
        return False
    return defined.parameters is None or [representation(each) for each in defined.parameters] == [
        representation(each) for each in expected.parameters or []
    ]


def abort(call: LibraryCall) -> None:
    """No execution comes back."""


def exit_(call: LibraryCall) -> None:
    call.state.relations = None
    call.outcomes += exits.leave(call.run, call.state, call.shapes, call.site, call.name == "quick_exit")


def atexit(call: LibraryCall) -> None:
    handlers: Pointer | None = None
    for code in functions_at(call, 0, FunctionType(VOID, [], False)):
        handlers = pointers.to(code).join(handlers)
    holder = call.image.hidden[hidden.EXIT_HANDLERS if call.name == "atexit" else hidden.QUICK_EXIT_HANDLERS]
    if exits.registered(call.image, call.state, holder).high > hidden.ORDERED_HANDLERS:
        call.branch().returns(between(-1, 1))
    if handlers is not None:
        exits.register(call.image, call.state, holder, handlers)
    call.returns(ZERO)


def longjmp(call: LibraryCall) -> None:
    shape = call.image.pointer_shape
    held = call.state.load(call.readable(0, exactly(shape.bits // 8)).pointer, 0, shape)
    call.initialized(
        0, not isinstance(held, Undefined) or held.value is not None, isinstance(held, Undefined)
    )
    token = scalars.as_pointer(scalars.given_a_value(held, shape), shape)
    live: list[Object] = []
    for frame in call.run.frames:
        home = frame.routine.jump_token
        if home is not None:
            instance = call.image.instance(home, frame.depth)
            live += [instance] if instance.summary is None else [instance, instance.summary]
    jump: Pointer | None = None
    for part in token.parts():
        if part.target in live:
            jump = Pointer(part.target, part.offset, None).join(jump)
        elif part.target is WILD:
            for target in live:
                jump = Pointer(target, between(0, call.largest), None).join(jump)
    may_fail = any(part.target not in live for part in token.parts())
    template = "{} may not have been filled by a setjmp whose function is still running"
    call.require(LIBRARY_PRECONDITION, 0, jump is not None, may_fail, template, call.subject(0))
    value = call.integer(1)
    result = integers.join_either(value.without(0), ONE if value.contains(0) else None)
    call.outcomes.append(Outcome(call.state, result or ONE, jump))


def assertion_failed(call: LibraryCall) -> None:
    call.require(ASSERTION, call.count, False, True, "{} is reached", call.name)


def assume(call: LibraryCall) -> None:
    holding = call.integer(0).without(0)
    if holding is not None:
        call.learn(0, holding)
        call.returns(is_pure=True)


def signal(call: LibraryCall) -> None:
    """Only the dispositions that run no code of the program are modelled."""
    targets = opaque.reachable(call.run, call.state, [call.value(1)])
    if any(target.storage == FUNCTION for target in targets):
        call.run.gives_up(f"a signal handler ({call.name})", call.site.location)
        return
    hidden.set_errno(call.image, call.state)
    if call.count > 2:
        for target in opaque.reachable(call.run, call.state, [call.value(2)]):
            call.state.scramble(target)
    call.returns(call.result_shape.top)


def thread(call: LibraryCall) -> None:
    call.run.gives_up(f"a thread ({call.name})", call.site.location)


def context(call: LibraryCall) -> None:
    call.run.gives_up(f"a thread of the program's own ({call.name})", call.site.location)
