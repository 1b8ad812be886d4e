"""The C library of a concrete run. It touches nothing outside the run: files live in memory."""

from __future__ import annotations

from chukji.concrete.library import (  # noqa: F401  Importing a module registers its models.
    builtins,
    characters,
    conversions,
    heap,
    mathematics,
    printing,
    process,
    scanning,
    sorting,
    streams,
    strings,
)
from chukji.concrete.library.invocation import MODELS, Invocation
from chukji.concrete.library.unknown import stand_in
from chukji.concrete.values import Value
from chukji.ir import checks
from chukji.ir.program import Function
from chukji.ir.types import FloatType, IntType, PointerType, Type

_SORTS = {"i": IntType, "z": IntType, "p": PointerType, "f": FloatType}


def invoke(function: Function, call: Invocation) -> Value | None:
    """Runs a function that has no body."""
    name = function.name.removeprefix("__builtin_")
    if name.startswith("__VERIFIER_nondet_"):
        return call.machine.input(name, call.result)
    if name not in MODELS:
        return stand_in(function, call)
    run, parameters = MODELS[name]
    named = parameters.removesuffix(".")
    count = len(call.arguments)
    fits = count == len(named) or (count > len(named) and parameters.endswith("."))
    if not fits or not all(isinstance(t, _SORTS[s]) for s, t in zip(named, call.types, strict=False)):
        call.fail(checks.INVALID_CALL, f"the arguments do not match {name}")
    size_t = call.target.size_t
    arguments = [size_t.wrap(v) if s == "z" else v for s, v in zip(named, call.arguments, strict=False)]
    result = run(call, *arguments)
    if result is None or not call.result.size:
        return None
    if not _has_type(result, call.result):
        call.fail(checks.INVALID_CALL, f"the declared result does not match {name}")
    return result


def _has_type(value: Value, type: Type) -> bool:
    is_pointer = value.__class__ is tuple
    return isinstance(value, int) == isinstance(type, IntType) and is_pointer == isinstance(type, PointerType)
