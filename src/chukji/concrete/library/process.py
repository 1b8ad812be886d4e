"""Leaving the program, jumping out of calls, and asking the environment."""

from __future__ import annotations

from typing import NoReturn

from chukji.concrete.library.invocation import Invocation, model
from chukji.concrete.library.runtime import new_string
from chukji.concrete.machine import LongJump
from chukji.concrete.outcome import Exit, Stop
from chukji.concrete.values import NULL, Pointer
from chukji.ir import checks
from chukji.ir.types import IntType


@model("i", "exit", "quick_exit", "_Exit", "_exit")
def leave(call: Invocation, status: int) -> NoReturn:
    runtime = call.runtime
    if call.name != "exit":
        runtime.at_exit = runtime.at_quick_exit if call.name == "quick_exit" else []
    raise Exit(status)


@model("", "abort", "trap")
def abort(call: Invocation) -> NoReturn:
    raise Stop("aborted", f"{call.name} was called")


@model("p", "atexit", "at_quick_exit")
def atexit(call: Invocation, handler: Pointer) -> int:
    key = handler[0].function
    if key is None or handler[1] or call.machine.program.functions[key].parameters:
        call.fail(checks.INVALID_CALL, "the handler is not a function without parameters")
    (call.runtime.at_exit if call.name == "atexit" else call.runtime.at_quick_exit).append(key)
    return 0


@model("pi", "longjmp", "_longjmp", "siglongjmp")
def longjmp(call: Invocation, buffer: Pointer, value: int) -> NoReturn:
    key, _ = call.load(buffer, call.target.void_pointer)
    call.require(key in call.machine.landings, "setjmp has not filled the buffer")
    frame, target, landing = call.machine.landings[key]
    call.require(
        any(each is frame for each in call.machine.stack), "the function that called setjmp has returned"
    )
    raise LongJump(frame, target, landing, value or 1)


@model(".", "__assert_fail", "__assert_func", "__assert", "reach_error", "__VERIFIER_error")
def assertion_failed(call: Invocation) -> NoReturn:
    call.fail(checks.ASSERTION, "this call is reached")


@model("i", "__VERIFIER_assume")
def assume(call: Invocation, condition: int) -> None:
    if not condition:
        raise Stop("excluded", "an assumption does not hold")


@model("", "__errno_location", "__errno")
def errno_location(call: Invocation) -> Pointer:
    return call.runtime.errno


@model("p")
def getenv(call: Invocation, variable: Pointer) -> Pointer:
    """The input `$NAME` is the value, and an empty one is not set."""
    name = "$" + call.string(variable).decode(errors="replace")
    value = call.machine.inputs.text(name)
    return new_string(name, value, writable=False) if value else NULL


@model("", "rand", "random")
def rand(call: Invocation) -> int:
    int_ = call.target.int_
    return call.machine.inputs.integer(call.name, IntType(int_.bits - 1, False, int_.size, int_.align))


@model("i", "srand", "srandom")
def srand(call: Invocation, seed: int) -> None:
    """What `rand` returns is an input, whatever the seed."""


@model("p")
def time(call: Invocation, copy: Pointer) -> int:
    type = call.result if isinstance(call.result, IntType) else call.target.long
    now = call.machine.inputs.integer(call.name, type)
    if copy != NULL:
        call.store(copy, type, now)
    return now
