"""A state in two variables, as SVG: shaded regions, and a dot for each integer point described."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from math import ceil, floor
from typing import Final, TypeAlias

from chukji.domains.expr import Constraint, Linear, Memory, Relation, Var
from chukji.domains.numbers import Number
from chukji.domains.state import State

_Point: TypeAlias = tuple[Number, Number]

_SIDE: Final = 320
_MARGIN: Final = 48
_MOST_TICKS: Final = 10
_MOST_DOTS: Final = 1200
_INK: Final = "#1f5fa8"
_MEMORY_INK: Final = "#c2410c"


class _Axis:
    """A range with round ends, a little wider than some values."""

    def __init__(self, values: Sequence[Number]) -> None:
        low, high = floor(min(values, default=0)), ceil(max(values, default=0))
        room = max(1, (high - low) // 10) if high > low else 4
        low, high = low - room, high + room
        decade = 1
        while high - low > 5 * decade * _MOST_TICKS:
            decade *= 10
        self.step = next(m * decade for m in (1, 2, 5) if high - low <= m * decade * _MOST_TICKS)
        self.low, self.high = low - low % self.step, high + -high % self.step

    def pixel(self, value: Number) -> float:
        return float(Fraction(value - self.low) * _SIDE / (self.high - self.low))

    def ticks(self) -> range:
        return range(self.low, self.high + 1, self.step)


def draw(state: State, x: Var, y: Var, memories: Iterable[Memory]) -> str:
    if x is y:
        raise ValueError(f"a drawing needs two different variables, not {x} twice")
    plane = state.forget(
        *[variable for variable in state.variables if variable is not x and variable is not y]
    )
    points = list(dict.fromkeys((memory[x], memory[y]) for memory in memories if x in memory and y in memory))
    regions = [_borders(case) for case in plane.cases()]
    landmarks = points + [corner for borders in regions for corner in _corners(borders, x, y)]
    across = _Axis([a for a, _ in landmarks] + _finite_bounds(plane, x))
    up = _Axis([b for _, b in landmarks] + _finite_bounds(plane, y))

    def place(point: _Point) -> tuple[str, str]:
        return f"{_MARGIN + across.pixel(point[0]):.1f}", f"{_MARGIN + _SIDE - up.pixel(point[1]):.1f}"

    def line(start: _Point, end: _Point, style: str) -> str:
        (x1, y1), (x2, y2) = place(start), place(end)
        return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>'

    def dot(point: _Point, style: str) -> str:
        return '<circle cx="{}" cy="{}" {}/>'.format(*place(point), style)

    size = _SIDE + 2 * _MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size}" height="{size}" viewBox="0 0 {size} {size}"'
        ' role="img" font-family="sans-serif" font-size="11" text-anchor="middle">',
        f"<title>{escape(repr(plane))}</title>",
        f'<rect width="{size}" height="{size}" fill="white"/>',
        _text(size - _MARGIN // 2, _MARGIN + _SIDE + 4, x.name, 'font-style="italic" font-size="14"'),
        _text(_MARGIN, _MARGIN - 12, y.name, 'font-style="italic" font-size="14"'),
    ]
    for tick in across.ticks():
        parts.append(line((tick, up.low), (tick, up.high), f'stroke="{"#e3e3e3" if tick else "#777"}"'))
        parts.append(_text(_MARGIN + across.pixel(tick), _MARGIN + _SIDE + 16, _label(tick)))
    for tick in up.ticks():
        parts.append(
            line((across.low, tick), (across.high, tick), f'stroke="{"#e3e3e3" if tick else "#777"}"')
        )
        parts.append(
            _text(_MARGIN - 6, _MARGIN + _SIDE + 4 - up.pixel(tick), _label(tick), 'text-anchor="end"')
        )

    for borders in regions:
        polygon: list[_Point] = [
            (across.low, up.low),
            (across.high, up.low),
            (across.high, up.high),
            (across.low, up.high),
        ]
        for form, _ in borders:
            polygon = _clipped(polygon, [form.value({x: a, y: b}) for a, b in polygon])
        outline = " ".join(",".join(place(corner)) for corner in polygon)
        parts.append(f'<polygon points="{outline}" fill="{_INK}" fill-opacity="0.18"/>')
        for form, strict in borders:
            edge = sorted((a, b) for a, b in polygon if form.value({x: a, y: b}) == 0)
            if edge and edge[0] != edge[-1]:
                dashes = ' stroke-dasharray="6 4"' if strict else ""
                parts.append(line(edge[0], edge[-1], f'stroke="{_INK}" stroke-width="2"{dashes}'))
            elif edge and (strict or len(polygon) == 1):
                parts.append(dot(edge[0], f'r="3.5" stroke="{_INK}" fill="{"white" if strict else _INK}"'))

    if not x.real and not y.real and (across.high - across.low) * (up.high - up.low) <= _MOST_DOTS:
        grid = [(a, b) for a in range(across.low, across.high + 1) for b in range(up.low, up.high + 1)]
        parts += [dot((a, b), f'r="2" fill="{_INK}"') for a, b in grid if plane.contains({x: a, y: b})]
    parts += [dot(point, f'r="3" fill="{_MEMORY_INK}"') for point in points]
    return "\n".join([*parts, "</svg>\n"])


def _text(left: float, top: float, content: str, style: str = "") -> str:
    return f'<text x="{left:.1f}" y="{top:.1f}" {style}>{escape(content)}</text>'


def _label(tick: int) -> str:
    digits = str(abs(tick))
    return str(tick) if len(digits) < 6 else f"{'-' * (tick < 0)}{digits[0]}.{digits[1]}e{len(digits) - 1}"


def _finite_bounds(plane: State, variable: Var) -> list[Number]:
    intervals = [case.bounds(variable) for case in plane.cases()]
    return [end for bounds in intervals for end in (bounds.low, bounds.high) if not isinstance(end, float)]


def _borders(case: State) -> list[tuple[Linear, bool]]:
    """Forms that are not positive on a state, each with whether it is never zero."""
    return [border for constraint in case.constraints() for border in _half_planes(constraint)]


def _half_planes(constraint: Constraint) -> list[tuple[Linear, bool]]:
    form, relation = constraint.expr.linear(), constraint.relation
    if form is None or relation is Relation.NE:
        return []
    if relation is Relation.EQ:
        return [(form, False), (form.scaled(-1), False)]
    return [(form, relation is Relation.LT)]


def _corners(borders: list[tuple[Linear, bool]], x: Var, y: Var) -> list[_Point]:
    """The vertices of a region or, if it has none, a point on each border."""
    lines = [(form.terms.get(x, 0), form.terms.get(y, 0), form.constant) for form, _ in borders]
    crossings: list[_Point] = [
        (Fraction(b * f - c * e, a * e - b * d), Fraction(c * d - a * f, a * e - b * d))
        for a, b, c in lines
        for d, e, f in lines
        if a * e > b * d
    ]
    vertices = [(u, v) for u, v in crossings if all(a * u + b * v + c <= 0 for a, b, c in lines)]
    return vertices or [
        (Fraction(-a * c, a * a + b * b), Fraction(-b * c, a * a + b * b)) for a, b, c in lines if a or b
    ]


def _clipped(polygon: list[_Point], sides: list[Number]) -> list[_Point]:
    """The part of a convex polygon on which a linear function, given at the corners, is not positive."""
    result: list[_Point] = []
    for index, (a, b) in enumerate(polygon):
        (previous_a, previous_b), before, here = polygon[index - 1], sides[index - 1], sides[index]
        if before * here < 0:
            share = Fraction(before, before - here)
            result.append((previous_a + share * (a - previous_a), previous_b + share * (b - previous_b)))
        if here <= 0:
            result.append((a, b))
    return list(dict.fromkeys(result))
