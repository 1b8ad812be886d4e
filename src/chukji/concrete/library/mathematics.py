"""`math.h`. What is not exact is asked of the host's own library, in `float` or `double`."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, Final

from chukji.concrete import floats
from chukji.concrete.library.invocation import MODELS, Invocation, model
from chukji.concrete.values import Pointer, Real
from chukji.ir.types import FloatType, IntType

_FROM_HOST: Final = {
    "f": "acos acosh asin asinh atan atanh cbrt cos cosh erf erfc exp exp2 expm1 lgamma log log10 log1p log2 "
    "logb sin sinh sqrt tan tanh tgamma",
    "ff": "atan2 fdim fmod hypot nextafter pow remainder",
    "fff": "fma",
    "fi": "ldexp scalbn scalbln",
}
_TO_WHOLE: Final[dict[str, Callable[[Fraction], int]]] = {
    "ceil": math.ceil,
    "floor": math.floor,
    "nearbyint": round,
    "rint": round,
    "round": lambda value: math.trunc(value + Fraction(1 if value > 0 else -1, 2)),
    "trunc": math.trunc,
}


def _of_each_type(*names: str) -> list[str]:
    return [name + suffix for name in names for suffix in ("", "f", "l")]


def _precision(call: Invocation) -> int:
    type = call.result if isinstance(call.result, FloatType) else call.target.double
    return type.precision


@cache
def _host_function(name: str, parameters: str, single: bool) -> Any:
    from ctypes.util import find_library

    library = ctypes.CDLL(None, use_errno=True)
    if not hasattr(library, name):
        library = ctypes.CDLL(find_library("m"), use_errno=True)
    function = library[name + "f" * single]
    function.restype = ctypes.c_float if single else ctypes.c_double
    function.argtypes = [function.restype if sort == "f" else ctypes.c_long for sort in parameters]
    return function


def _from_host(name: str, parameters: str) -> Callable[..., Real]:
    def run(call: Invocation, *arguments: Real) -> Real:
        function = _host_function(name, parameters, _precision(call) < 53)
        ctypes.set_errno(0)
        result = function(*(a if isinstance(a, int) else floats.rounded(a, 53) for a in arguments))
        if ctypes.get_errno():
            call.set_errno(ctypes.get_errno())
        return floats.rounded(result, _precision(call))

    return run


def _to_whole(name: str, value: Real) -> Real:
    if not floats.is_finite(value):
        return value
    whole = _TO_WHOLE[name](Fraction(value))
    return floats.rounded(whole, 113) if whole else -0.0 if floats.is_negative(value) else 0.0


def _register() -> None:
    for parameters, names in _FROM_HOST.items():
        for name in names.split():
            MODELS.update(dict.fromkeys(_of_each_type(name), (_from_host(name, parameters), parameters)))
    for name in _TO_WHOLE:
        model("f", *_of_each_type(name))(lambda call, value, name=name: _to_whole(name, value))


_register()


@model("f", *_of_each_type("lround", "llround", "lrint", "llrint"))
def to_integer(call: Invocation, value: Real) -> int:
    """Out of range the result is unspecified; this is x86's."""
    type = call.result if isinstance(call.result, IntType) else call.target.long
    whole = _to_whole("round" if "round" in call.name else "rint", value)
    return int(whole) if type.low <= whole <= type.high else type.low


@model("f", *_of_each_type("fabs"))
def fabs(call: Invocation, value: Real) -> Real:
    return -value if floats.is_negative(value) else value


@model("ff", *_of_each_type("copysign"))
def copysign(call: Invocation, value: Real, sign: Real) -> Real:
    return value if floats.is_negative(value) == floats.is_negative(sign) else -value


@model("ff", *_of_each_type("fmin", "fmax"))
def extreme(call: Invocation, left: Real, right: Real) -> Real:
    if left != left or right != right:
        return right if left != left else left
    return min(left, right) if call.name.startswith("fmin") else max(left, right)


@model("fp", *_of_each_type("modf"))
def modf(call: Invocation, value: Real, whole: Pointer) -> Real:
    truncated = _to_whole("trunc", value)
    call.store(whole, call.types[0], truncated)
    part = 0.0 if value == truncated else floats.operation("-", _precision(call))(value, truncated)
    return copysign(call, part, value)


@model("fp", *_of_each_type("frexp"))
def frexp(call: Invocation, value: Real, exponent: Pointer) -> Real:
    power = 0
    if value and floats.is_finite(value):
        exact = Fraction(value)
        power = exact.numerator.bit_length() - exact.denominator.bit_length() + 1
        value = floats.rounded(exact / Fraction(2) ** power, _precision(call))
    call.store(exponent, call.target.int_, power)
    return value


@model("f", *_of_each_type("isnan"))
def isnan(call: Invocation, value: Real) -> int:
    return int(value != value)


@model("f", "isinf_sign", *_of_each_type("isinf"))
def isinf(call: Invocation, value: Real) -> int:
    return (value == math.inf) - (value == -math.inf)


@model("f", "isfinite", *_of_each_type("finite"))
def isfinite(call: Invocation, value: Real) -> int:
    return int(floats.is_finite(value))


@model("f", *_of_each_type("signbit"))
def signbit(call: Invocation, value: Real) -> int:
    return int(floats.is_negative(value))


@model("f")
def isnormal(call: Invocation, value: Real) -> int:
    type = call.types[-1]
    assert isinstance(type, FloatType)
    return int(floats.is_finite(value) and abs(Fraction(value)) >= floats.least_normal(type.precision))


@model("iiiiif")
def fpclassify(
    call: Invocation, nan: int, infinite: int, normal: int, tiny: int, zero: int, value: Real
) -> int:
    if not floats.is_finite(value):
        return nan if value != value else infinite
    return normal if isnormal(call, value) else tiny if value else zero


@model("ff", "isgreater", "isgreaterequal", "isless", "islessequal", "islessgreater", "isunordered")
def quiet_comparison(call: Invocation, left: Real, right: Real) -> int:
    outcome = (
        "less" if left < right else "greater" if left > right else "equal" if left == right else "unordered"
    )
    return int(outcome in call.name)


@model("", *_of_each_type("inf", "huge_val"))
def infinity(call: Invocation) -> Real:
    return math.inf


@model("p", *_of_each_type("nan"))
def nan(call: Invocation, payload: Pointer) -> Real:
    call.string(payload)
    return math.nan
