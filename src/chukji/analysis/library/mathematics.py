"""`math.h`. Bounds come from this machine's library, with a margin for its errors and the target's."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Final

from chukji.analysis import hidden
from chukji.analysis.library.call import LibraryCall
from chukji.memory import floats
from chukji.memory.floats import ANY_FLOAT, DOUBLE, INFINITY, NAN, SINGLE, Float, point
from chukji.memory.integers import ONE, SUBTRACT, ZERO, between

#: The margin, in units of the last place.
_ULPS: Final = 8
_PI: Final = 3.1415930
_ALL: Final = (-INFINITY, INFINITY)
_NOT_NEGATIVE: Final = (0.0, INFINITY)
_UNIT: Final = (-1.0, 1.0)

#: Each function with its domain and its range. `cosh` is monotonic in the magnitude.
_MONOTONIC: Final[dict[str, tuple[Callable[[float], float], tuple[float, float], tuple[float, float]]]] = {
    "exp": (math.exp, _ALL, _NOT_NEGATIVE),
    "exp2": (math.exp2, _ALL, _NOT_NEGATIVE),
    "expm1": (math.expm1, _ALL, (-1.0, INFINITY)),
    "log": (math.log, _NOT_NEGATIVE, _ALL),
    "log2": (math.log2, _NOT_NEGATIVE, _ALL),
    "log10": (math.log10, _NOT_NEGATIVE, _ALL),
    "log1p": (math.log1p, (-1.0, INFINITY), _ALL),
    "cbrt": (math.cbrt, _ALL, _ALL),
    "sqrt": (math.sqrt, _NOT_NEGATIVE, _NOT_NEGATIVE),
    "asin": (math.asin, _UNIT, _ALL),
    "acos": (math.acos, _UNIT, _NOT_NEGATIVE),
    "atan": (math.atan, _ALL, _ALL),
    "sinh": (math.sinh, _ALL, _ALL),
    "cosh": (math.cosh, _ALL, (1.0, INFINITY)),
    "tanh": (math.tanh, _ALL, _UNIT),
    "asinh": (math.asinh, _ALL, _ALL),
    "acosh": (math.acosh, (1.0, INFINITY), _NOT_NEGATIVE),
    "atanh": (math.atanh, _UNIT, _ALL),
    "erf": (math.erf, _ALL, _UNIT),
    "erfc": (math.erfc, _ALL, (0.0, 2.0)),
}


def _stem(call: LibraryCall) -> str:
    name = call.name
    return name if name in ("erf", "ceil", "modf") or name[-1] not in "fl" else name[:-1]


def _loosened(call: LibraryCall, low: float, high: float, nan: bool) -> Float:
    precision = min(call.result_shape.precision, DOUBLE)
    low, high = floats.nearest(low, precision), floats.nearest(high, precision)
    for _ in range(_ULPS):
        low = floats.neighbour(low, -INFINITY, precision)
        high = floats.neighbour(high, INFINITY, precision)
    return Float(low, high, nan)


def _finish(call: LibraryCall, result: Float, may_underflow: bool = True) -> None:
    """A result that may be no number, infinite or tiny may be reported in `errno`."""
    least = 2.0**-125 if call.result_shape.precision == SINGLE else 2.0**-1021
    if not result.is_finite() or (may_underflow and result.low < least and result.high > -least):
        hidden.set_errno(call.image, call.state)
    call.returns(result)


def _is_number(value: Float) -> bool:
    return value.low <= value.high


def _is_point(value: Float) -> bool:
    return value.low == value.high and value.is_finite()


def _at(function: Callable[[float], float], value: float) -> float:
    """Python raises an exception at a pole and on overflow, where the result has the argument's sign."""
    try:
        return function(value)
    except (ValueError, OverflowError):
        return INFINITY if value > 0 else -INFINITY


def monotonic(call: LibraryCall) -> None:
    name = _stem(call)
    function, domain, bounds = _MONOTONIC[name]
    given = floats.magnitude(call.real(0)) if name == "cosh" else call.real(0)
    value = given.clip(domain[0], domain[1], False)
    if value is None or not _is_number(value):
        _finish(call, NAN)
        return
    nan = not value.same(given)
    low, high = sorted([_at(function, value.low), _at(function, value.high)])
    precision = call.result_shape.precision
    if name == "sqrt" and precision <= DOUBLE:
        _finish(call, Float(floats.nearest(low, precision), floats.nearest(high, precision), nan), False)
        return
    result = _loosened(call, low, high, nan)
    # Annex F fixes the results at 0 and 1 that are 0 or 1, and none of the functions crosses them.
    for anchor in (0.0, 1.0):
        exact = _at(function, anchor) if domain[0] <= anchor <= domain[1] else INFINITY
        if exact in (0.0, 1.0) and (anchor == 0.0 or exact == 0.0):
            rises = name not in ("acos", "erfc")
            if value.low >= anchor:
                result = (
                    result.clip(exact if rises else -INFINITY, INFINITY if rises else exact, True) or result
                )
            if value.high <= anchor:
                result = (
                    result.clip(-INFINITY if rises else exact, exact if rises else INFINITY, True) or result
                )
    _finish(call, result.clip(bounds[0], bounds[1], True) or result, not _is_point(result))


def periodic(call: LibraryCall) -> None:
    name = _stem(call)
    value = call.real(0)
    nan = not value.is_finite()
    function = math.sin if name == "sin" else math.cos if name == "cos" else math.tan
    result = Float(-INFINITY, INFINITY, nan) if name == "tan" else Float(-1.0, 1.0, nan)
    if _is_point(value) and value.low == 0.0:
        call.returns(point(function(0.0)))
        return
    if not nan and (value.low == value.high or not _may_turn(value, 0.0 if name == "cos" else 0.5)):
        low, high = sorted([function(value.low), function(value.high)])
        result = result.meet(_loosened(call, low, high, False)) or result
    _finish(call, result)


def _may_turn(value: Float, phase: float) -> bool:
    """Whether the interval may hold a number that is `phase` past a multiple of π, in units of π."""
    if max(-value.low, value.high) > 1e6:
        return True
    return math.floor(value.low / math.pi - phase - 1e-6) != math.floor(value.high / math.pi - phase + 1e-6)


def gamma(call: LibraryCall) -> None:
    value = call.real(0)
    result = ANY_FLOAT
    if value.is_finite() and value.low >= 3.0 and value.high <= 30.0:
        function = math.gamma if call.name.startswith("t") else math.lgamma
        result = _loosened(call, function(value.low) * (1 - 1e-13), function(value.high) * (1 + 1e-13), False)
    _finish(call, result)


def fabs(call: LibraryCall) -> None:
    call.returns(floats.magnitude(call.real(0)))


def _round(name: str, value: float) -> float:
    if math.isinf(value):
        return value
    if name == "floor" or name == "ceil" or name == "trunc":
        return float(
            math.floor(value) if name == "floor" else math.ceil(value) if name == "ceil" else int(value)
        )
    if name.endswith("round"):
        return math.copysign(math.floor(abs(Fraction(value)) + Fraction(1, 2)), value)
    return float(round(value))


def _rounded(name: str, value: Float) -> Float:
    return Float(_round(name, value.low), _round(name, value.high), value.nan)


def rounded(call: LibraryCall) -> None:
    call.returns(_rounded(_stem(call), call.real(0)))


def rounded_to_integer(call: LibraryCall) -> None:
    shape = call.result_shape
    value = _rounded(_stem(call), call.real(0))
    if value.is_finite() and shape.low <= int(value.low) and int(value.high) <= shape.high:
        call.returns(between(int(value.low), int(value.high)))
    else:
        hidden.set_errno(call.image, call.state)
        call.returns(shape.top)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (ValueError, OverflowError):
        return INFINITY


def power(call: LibraryCall) -> None:
    base, exponent = call.real(0), call.real(1)
    if not _is_number(base) or not _is_number(exponent):
        _finish(call, Float(1.0, 1.0, True))
        return
    is_whole = _is_point(exponent) and exponent.low == int(exponent.low)
    if is_whole and _is_point(base) and abs(exponent.low) <= 1100 and (base.low or exponent.low >= 0):
        exact = Fraction(base.low) ** int(exponent.low)
        close = floats.enclose(exact, call.result_shape.precision)
        if _is_point(close) and close.low == exact:
            _finish(call, close, bool(exact))
            return
    size = floats.magnitude(base)
    corners = [_power(one, other) for one in (size.low, size.high) for other in (exponent.low, exponent.high)]
    if base.nan or exponent.nan:
        corners.append(1.0)
    nan = base.nan or exponent.nan or (base.low < 0.0 and not is_whole)
    result = _loosened(call, min(corners), max(corners), nan)
    result = result.clip(0.0, INFINITY, True) or result
    is_even = is_whole and int(exponent.low) % 2 == 0
    if not is_even and (base.low < 0.0 or (base.low == 0.0 and exponent.low < 0.0)):
        negative = is_whole and base.high < 0.0
        result = Float(-result.high, -result.low if negative else result.high, nan)
    _finish(call, result)


def atan2(call: LibraryCall) -> None:
    y, x = call.real(0), call.real(1)
    result = Float(0.0 if y.low > 0.0 else -_PI, 0.0 if y.high < 0.0 else _PI, y.nan or x.nan)
    if y.is_finite() and x.is_finite() and (x.low > 0.0 or not y.contains(0.0)):
        corners = [math.atan2(one, other) for one in (y.low, y.high) for other in (x.low, x.high)]
        result = Float(min(corners), max(corners), False)
    _finish(call, _loosened(call, result.low, result.high, result.nan))


def hypot(call: LibraryCall) -> None:
    x, y = floats.magnitude(call.real(0)), floats.magnitude(call.real(1))
    result = Float(0.0, INFINITY, True)
    if not x.nan and not y.nan:
        result = _loosened(call, math.hypot(x.low, y.low), math.hypot(x.high, y.high), False)
    _finish(call, result.clip(0.0, INFINITY, True) or result)


def fmod(call: LibraryCall) -> None:
    x, y = call.real(0), floats.magnitude(call.real(1))
    truncates = call.name.startswith("fmod")
    result = NAN
    if _is_point(x) and _is_point(y) and y.low:
        result = point(math.fmod(x.low, y.low) if truncates else math.remainder(x.low, y.low))
    elif _is_number(x) and _is_number(y):
        nan = not x.is_finite() or y.nan or y.low == 0.0
        below = floats.neighbour(y.high, 0.0, call.result_shape.precision)
        bound = min(below, floats.magnitude(x).high)
        result = Float(
            0.0 if truncates and x.low >= 0.0 else -bound, 0.0 if truncates and x.high <= 0.0 else bound, nan
        )
    _finish(call, result, False)


def extreme(call: LibraryCall) -> None:
    x, y = call.real(0), call.real(1)
    result = NAN
    if _is_number(x) and _is_number(y):
        least = call.name.startswith("fmin")
        low = min(x.low, y.low) if least else max(x.low, y.low)
        result = Float(low, min(x.high, y.high) if least else max(x.high, y.high), False)
    for one, other in ((x, y), (y, x)):
        if one.nan:
            result = result.join(other)
    call.returns(Float(result.low, result.high, x.nan and y.nan))


def fdim(call: LibraryCall) -> None:
    gap = floats.apply(SUBTRACT, call.real(0), call.real(1), call.result_shape.precision)
    _finish(call, Float(0.0 if gap.nan else max(gap.low, 0.0), max(gap.high, 0.0), gap.nan))


def copysign(call: LibraryCall) -> None:
    size, sign = floats.magnitude(call.real(0)), call.real(1)
    negative = Float(-size.high, -size.low, size.nan)
    is_known = not sign.nan and not sign.contains(0.0)
    call.returns(size.join(negative) if not is_known else size if sign.low > 0.0 else negative)


def _scaled(value: float, exponent: int) -> float:
    return _at(lambda each: math.ldexp(each, max(-5000, min(exponent, 5000))), value)


def ldexp(call: LibraryCall) -> None:
    value, exponent = call.real(0), call.integer(1)
    result = NAN
    if _is_number(value):
        corners = [
            _scaled(one, other) for one in (value.low, value.high) for other in (exponent.low, exponent.high)
        ]
        result = floats.convert(Float(min(corners), max(corners), value.nan), call.result_shape.precision)
        if call.result_shape.precision > DOUBLE and not all(1e-300 < abs(each) < 1e300 for each in corners):
            result = _loosened(call, result.low, result.high, result.nan)
    _finish(call, result)


def frexp(call: LibraryCall) -> None:
    value = call.real(0)
    size = floats.magnitude(value)
    fraction, exponent = ANY_FLOAT, between(call.int_.low, call.int_.high)
    if _is_point(value):
        fraction, exponent = point(math.frexp(value.low)[0]), between(*[math.frexp(value.low)[1]] * 2)
    elif value.is_finite():
        fraction = Float(
            0.5 if value.low > 0.0 else 0.0 if value.low == 0.0 else -1.0, float(value.high > 0.0), False
        )
        exponent = between(math.frexp(size.low)[1] if size.low else -16500, math.frexp(size.high)[1])
        exponent = exponent if size.low else exponent.join(ZERO).join(ONE)
    call.store(call.place(1), call.int_, exponent)
    call.returns(fraction)


def modf(call: LibraryCall) -> None:
    value = call.real(0)
    call.store(call.place(1), call.shape(0), _rounded("trunc", value))
    fraction = Float(-float(value.low < 0.0), float(value.high > 0.0), value.nan)
    call.returns(point(math.modf(value.low)[0]) if _is_point(value) else fraction)


def fesetround(call: LibraryCall) -> None:
    if call.integer(0) is not ZERO:
        call.run.gives_up("rounding other than to nearest", call.site.location)
    call.returns(ZERO)
