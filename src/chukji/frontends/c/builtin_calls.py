"""The compiler's builtin functions. Those that are not lowered here stay calls, for the library models."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Final

from chukji.frontends.c import (
    acsl,
    arithmetic,
    atomics,
    calls,
    complex_numbers,
    conditions,
    expressions,
    folding,
    operands,
    places,
    variadics,
)
from chukji.frontends.c.builder import NOTHING, Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node, unconverted
from chukji.ir.checks import ASSERTION, Check
from chukji.ir.expressions import Binary, Compare, Constant, Expression, FloatConstant, Load, Read
from chukji.ir.instructions import Assign, CheckTrue
from chukji.ir.types import INTEGER, FloatType, IntType

_PREFIX: Final = "__builtin_"
#: No C library has these, so they keep their prefix.
_WITHOUT_TWIN: Final = (
    *(
        "clz",
        "ctz",
        "clrsb",
        "popcount",
        "parity",
        "bswap",
        "rotate",
        "bitreverse",
        "ia32_",
        "arm_",
        "riscv_",
    ),
    *("frame_", "return_", "extract_", "thread_pointer", "readcyclecounter", "cpu_", "stdc_", "flt_rounds"),
)
_TWINS: Final = {"trap": "abort", "alloca_with_align": "alloca", "alloca_uninitialized": "alloca"}
#: These jump, or reach memory, in ways that a function without a body cannot.
_DECLINED: Final = (
    "apply",
    "apply_args",
    "return",
    "eh_return",
    "va_arg_pack",
    "va_arg_pack_len",
    "unwind_init",
)
_FIRST_ARGUMENT: Final = ("expect", "expect_with_probability", "assume_aligned", "unpredictable", "launder")
_ORDERINGS: Final = {"isgreater": ">", "isgreaterequal": ">=", "isless": "<", "islessequal": "<="}
_CLASSIFIERS: Final = (
    *("isnan", "isinf", "isinf_sign", "isfinite", "isnormal", "issubnormal", "iszero", "fpclassify"),
    *("signbit", "signbitf", "signbitl", "islessgreater", "isunordered", *_ORDERINGS),
)
_OVERFLOW: Final = r"[su]?(add|sub|mul)l{0,2}_overflow"
_OPERATORS: Final = {"add": "+", "sub": "-", "mul": "*"}


def call(b: Builder, name: str, node: Node, is_used: bool) -> Expression:
    if not name.startswith(_PREFIX):
        return atomics.call(b, name, node)
    short = name.removeprefix(_PREFIX)
    arguments = node.children[1:]
    value = _inline(b, short, node, arguments)
    if value is not None:
        return value
    twin = _TWINS.get(short, short)
    if short.startswith(_WITHOUT_TWIN) or b.linker.lookup(b.module, twin) is not None:
        twin = name
    values = calls.with_list(b, node) if short in calls.TAKE_LISTS else operands.values(b, arguments, node)
    callee = b.linker.add_function(twin, twin, calls.called_type(b, node), b.location(node))
    if twin in ("abort", "longjmp", "exit"):
        b.linker.program.functions[twin].never_returns = True
    return calls.emit(b, callee, values[:1] if twin == "alloca" else values, node, is_used)


def _inline(b: Builder, name: str, node: Node, arguments: list[Node]) -> Expression | None:
    type = b.type(node).ir
    if name in _FIRST_ARGUMENT:
        return expressions.convert(b, operands.values(b, arguments, node)[0], b.type(node), node, False)
    if name in ("va_start", "c23_va_start", "stdarg_start"):
        return variadics.start(b, arguments)
    if name == "va_copy":
        return variadics.copy(b, arguments)
    if name in ("va_end", "prefetch", "__clear_cache"):
        for argument in arguments:
            expressions.effects(b, argument)
        return NOTHING
    if name == "annotation":
        return _annotation(b, node, arguments)
    if name == "unreachable":
        b.emit(CheckTrue(Constant(0, b.target.int_), b.check(ASSERTION, node)))
        return NOTHING
    if name == "assume":
        if not arguments[0].effects:  # Otherwise Clang ignores it.
            conditions.demand(b, arguments[0], b.check(ASSERTION, arguments[0]))
        return NOTHING
    if name in ("constant_p", "classify_type"):
        return expressions.evaluated(b, node) or Constant(0, type)
    if name in ("object_size", "dynamic_object_size") and isinstance(type, IntType):
        mode = expressions.evaluated(b, arguments[1])
        is_lower_bound = isinstance(mode, Constant) and mode.value >= 2
        return expressions.evaluated(b, node) or Constant(0 if is_lower_bound else type.high, type)
    if name.startswith(("huge_val", "inf", "nan")) and isinstance(type, FloatType):
        return FloatConstant(math.nan if name.startswith("nan") else math.inf, type)
    if name in _CLASSIFIERS:
        return _classify(b, name, operands.values(b, arguments, node), node)
    if name == "complex":
        parts = operands.values(b, arguments, node)
        return complex_numbers.make(b, parts[0], parts[1], b.type(node), node)
    if name in _DECLINED:
        return b.decline(_PREFIX + name, node, type)
    overflow = re.fullmatch(_OVERFLOW, name) if name.endswith("_overflow") else None
    return _overflow(b, _OPERATORS[overflow[1]], node, arguments) if overflow else None


def _annotation(b: Builder, node: Node, arguments: list[Node]) -> Expression:
    mark = places.string_bytes(b, unconverted(arguments[1])).decode(errors="replace")
    source = b.file.source_of(node)
    type = b.type(node).ir
    if mark == acsl.ASSERTION_MARK:
        if arguments[0].effects:
            return b.decline("a call or an assignment in an assertion", node, type)
        check = Check(ASSERTION, b.location(node), b.function.name, source.assertion_text(node.start))
        b.is_mathematical = True
        conditions.demand(b, arguments[0], check)
        b.is_mathematical = False
        return Constant(1, type)
    if mark.endswith(acsl.UNSUPPORTED_ENDING):
        return b.decline(mark, node, type)
    return expressions.value(b, arguments[0])


def _overflow(b: Builder, operator: str, node: Node, arguments: list[Node]) -> Expression:
    values = operands.values(b, arguments, node)
    type = b.type(arguments[2]).target()
    ir, truth = type.ir, b.type(node).ir
    if (
        not isinstance(ir, IntType)
        or not isinstance(values[0].type, IntType)
        or not isinstance(values[1].type, IntType)
    ):
        return b.decline("checked arithmetic on this type", node, truth)
    exact = Binary(operator, values[0], values[1], INTEGER, True)
    result = b.temporary(truth)
    found = places.through(arguments[2], values[2], type, arguments[2])
    places.check_access(b, found, True)
    not_below, fits, overflows, after = b.new_block(), b.new_block(), b.new_block(), b.new_block()
    b.branch(Compare(">=", exact, Constant(ir.low, ir), b.target.int_), not_below, overflows)
    b.start(not_below)
    b.branch(Compare("<=", exact, Constant(ir.high, ir), b.target.int_), fits, overflows)
    for block, answer in ((fits, 0), (overflows, 1)):
        b.start(block)
        places.store_checked(b, found, arithmetic.wrap(exact, ir))
        b.emit(Assign(result, Constant(answer, truth)))
        b.jump(after)
    b.start(after)
    return Read(result)


def _classify(b: Builder, name: str, values: list[Expression], node: Node) -> Expression:
    int_ = b.target.int_
    x = values[-1]
    type = x.type
    if not isinstance(type, FloatType):
        return b.decline(f"{_PREFIX}{name} on this type", node, int_)
    if name in _ORDERINGS:
        return arithmetic.compare(_ORDERINGS[name], values[0], x, int_)
    if name.startswith("signbit"):
        return _sign_bit(b, x, type, node)
    infinity = FloatConstant(math.inf, type)
    least = FloatConstant(
        folding.rounded(Fraction(2) ** (1 - folding.MAX_EXPONENT[type.precision]), type), type
    )
    zero = FloatConstant(0.0, type)

    def test(operator: str, limit: FloatConstant, sign: int = 1) -> Expression:
        return arithmetic.compare(operator, x, FloatConstant(sign * limit.value, type), int_)

    def joined(operator: str, left: Expression, right: Expression) -> Expression:
        if isinstance(left, Constant) and isinstance(right, Constant):
            return Constant(folding.integers(operator, left.value, right.value) or 0, int_)
        return Binary(operator, left, right, int_, True)

    is_nan = arithmetic.compare("!=", x, x, int_)
    is_finite = joined("&", test("<", infinity), test(">", infinity, -1))
    is_zero = test("==", zero)
    is_tiny = joined("&", test("<", least), test(">", least, -1))
    answers = {
        "isnan": is_nan,
        "isinf": joined("|", test("==", infinity), test("==", infinity, -1)),
        "isinf_sign": joined("-", test("==", infinity), test("==", infinity, -1)),
        "isfinite": is_finite,
        "isnormal": joined("&", is_finite, joined("|", test(">=", least), test("<=", least, -1))),
        "issubnormal": joined("&", is_tiny, test("!=", zero)),
        "iszero": is_zero,
    }
    if name == "fpclassify":
        total: Expression = Constant(0, int_)
        for index, kind in enumerate(("isnan", "isinf", "isnormal", "issubnormal", "iszero")):
            total = b.saved(joined("+", total, joined("*", values[index], answers[kind])))
        return total
    other = values[0]
    if name == "isunordered":
        return joined("|", is_nan, arithmetic.compare("!=", other, other, int_))
    if name == "islessgreater":
        return joined("|", arithmetic.compare("<", other, x, int_), arithmetic.compare(">", other, x, int_))
    return answers[name]


def _sign_bit(b: Builder, value: Expression, type: FloatType, node: Node) -> Expression:
    held = places.holding(b, value, CType(type), node)
    top = 0 if b.target.big_endian else 9 if type.precision == 64 else type.size - 1
    byte = Load(arithmetic.displaced(b, held.address, top), b.types.byte)
    return b.saved(Compare(">=", byte, Constant(128, b.types.byte), b.target.int_))
