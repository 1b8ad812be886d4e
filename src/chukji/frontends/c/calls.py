"""Calls, and the functions whose meaning is fixed: assertions, SV-COMP's, and `setjmp`."""

from __future__ import annotations

from typing import Final

from chukji.frontends.c import (
    builtin_calls,
    conditions,
    expressions,
    kinds,
    libclang,
    operands,
    scopes,
    variadics,
)
from chukji.frontends.c.builder import NOTHING, Builder
from chukji.frontends.c.tree import Node, unconverted
from chukji.ir.checks import ASSERTION, INVALID_CALL, Check
from chukji.ir.expressions import Constant, Expression, FunctionAddress, Read
from chukji.ir.instructions import Call, CheckTrue, Input, SetJump
from chukji.ir.types import FunctionType, IntType, Type, VoidType, representation

_ERRORS: Final = frozenset(("reach_error", "__VERIFIER_error"))
#: These have their meaning only if the program gives them no body.
_FAILED_ASSERTIONS: Final = frozenset(("__assert_fail", "__assert_func", "__assert_rtn", "__assert"))
_ASSERTIONS: Final = frozenset(("assert", "__VERIFIER_assert", "__chukji_assert"))
_SET_JUMPS: Final = frozenset(("setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "__builtin_setjmp"))
TAKE_LISTS: Final = frozenset(
    [
        "vprintf",
        "vfprintf",
        "vsprintf",
        "vsnprintf",
        "vdprintf",
        "vasprintf",
        "vscanf",
        "vfscanf",
        "vsscanf",
        "vwprintf",
        "vfwprintf",
        "vswprintf",
        "vwscanf",
        "vfwscanf",
        "vswscanf",
    ]
)


def callee_name(b: Builder, node: Node) -> str:
    """Empty unless the call names a function."""
    callee = unconverted(node.children[0])
    if callee.kind != kinds.NAME or callee.detail in b.variables:
        return ""
    name = b.module.function_names.get(callee.detail)
    if name is None:
        cursor = libclang.referenced(callee.cursor(b.file.handle))
        name = libclang.spelling(cursor) if cursor.kind == kinds.FUNCTION else ""
        b.module.function_names[callee.detail] = name
    return name


def is_hint(b: Builder, node: Node) -> bool:
    """Whether the call is just its first argument."""
    return (
        len(node.children) == 3
        and not node.children[2].effects
        and callee_name(b, node) == "__builtin_expect"
    )


def call(b: Builder, node: Node, is_used: bool) -> Expression:
    name = callee_name(b, node)
    arguments = node.children[1:]
    if not name:
        values = operands.values(b, node.children, node)
        return emit(b, values[0], values[1:], node, is_used)
    if name in _ERRORS or b.linker.lookup(b.module, name) is None:
        special = _special(b, name, node, arguments)
        if special is not None:
            return special
        if name.startswith(("__builtin_", "__sync_", "__atomic_", "__c11_atomic_")):
            return builtin_calls.call(b, name, node, is_used)
        if name in TAKE_LISTS and arguments:
            callee = b.linker.meaning(b.module, unconverted(node.children[0]))
            return emit(b, callee, with_list(b, node), node, is_used)
    callee = b.linker.meaning(b.module, unconverted(node.children[0]))
    return emit(b, callee, operands.values(b, arguments, node), node, is_used)


def with_list(b: Builder, node: Node) -> list[Expression]:
    """The arguments of `vprintf` and its like, whose models get the position in the `va_list`."""
    values = [b.saved(value) for value in operands.values(b, node.children[1:-1], node)]
    return [*values, variadics.position(b, node.children[-1])]


def called_type(b: Builder, node: Node) -> FunctionType:
    pointer = b.type(node.children[0])
    type = pointer.ir if pointer.inner is None or isinstance(pointer.ir, FunctionType) else pointer.inner.ir
    if isinstance(type, FunctionType):
        return type
    return FunctionType(b.type(node).ir, None, False)


def emit(b: Builder, callee: Expression, values: list[Expression], node: Node, is_used: bool) -> Expression:
    type = called_type(b, node)
    result = b.type(node).ir
    target = b.temporary(result) if is_used and not isinstance(result, VoidType) else None
    location = b.location(node)
    check = None
    if not isinstance(callee, FunctionAddress) or not _matches(b, callee.function, node, values):
        check = Check(INVALID_CALL, location, b.function.name, b.text(node.children[0]))
    subjects = tuple([b.text(argument) for argument in node.children[1:]])
    instruction = Call(target, callee, values, type, location, check, subjects)
    b.emit(instruction)
    if target is None:
        return NOTHING
    if not isinstance(callee, FunctionAddress) or callee.function in b.linker.with_body:
        b.draft.results.append((b.instructions, instruction))
    return Read(target)


def _matches(b: Builder, key: str, node: Node, values: list[Expression]) -> bool:
    type = called_type(b, node)
    defined = b.linker.program.functions[key].type
    if defined is type and type.parameters is not None:
        return True
    parameters = defined.parameters
    if parameters is None:
        return True
    if key not in b.linker.with_body and type.parameters is not None and callee_name(b, node):
        return True  # Without a definition, each declaration is taken at its word.
    if defined.variadic != type.variadic or not _is_alike(defined.result, type.result):
        return False
    if len(values) < len(parameters) or (len(values) > len(parameters) and not defined.variadic):
        return False
    return all(_is_alike(parameter, values[index].type) for index, parameter in enumerate(parameters))


def _is_alike(first: Type, second: Type) -> bool:
    if isinstance(first, IntType) and isinstance(second, IntType):
        return first is second
    return representation(first) == representation(second)


def _special(b: Builder, name: str, node: Node, arguments: list[Node]) -> Expression | None:
    int_ = b.target.int_
    result = b.type(node).ir
    if name in _ERRORS or name in _FAILED_ASSERTIONS:
        for argument in arguments:
            expressions.effects(b, argument)
        b.emit(CheckTrue(Constant(0, int_), b.check(ASSERTION, node)))
    elif name in _ASSERTIONS and len(arguments) == 1:
        conditions.demand(b, arguments[0], _assertion(b, node, arguments[0]))
    elif name == "__VERIFIER_assume" and len(arguments) == 1:
        conditions.demand(b, arguments[0], None)
    elif name.startswith("__VERIFIER_nondet_") and not arguments and not isinstance(result, VoidType):
        target = b.temporary(result)
        b.emit(Input(target, name, b.location(node)))
        return Read(target)
    elif name in _SET_JUMPS and arguments:
        buffer = operands.values(b, arguments, node)[0]
        target = b.temporary(int_)
        b.draft.set_jumps[target] = [local.variable for local in scopes.in_scope(b)]
        b.emit(SetJump(target, buffer, -1))
        return Read(target)
    else:
        return None
    return Constant(0, result) if isinstance(result, IntType) else NOTHING


def _assertion(b: Builder, node: Node, condition: Node) -> Check:
    text = b.text(node)
    subject = text.partition("(")[2].removesuffix(")").strip() or b.text(condition)
    return Check(ASSERTION, b.location(node), b.function.name, subject)
