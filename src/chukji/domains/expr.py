"""Numeric expressions and constraints, written with Python's operators.

In a memory an expression has a set of values: a `Range` has many, a division by zero has none.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from enum import Enum
from fractions import Fraction
from math import gcd, lcm
from typing import Final, TypeAlias, final

from chukji.domains.numbers import Bound, Number, magnitude, ratio, show, simplest, truncated

Memory: TypeAlias = Mapping["Var", Number]


class Op(Enum):
    ADD = "+"
    SUB = "-"
    MUL = "*"
    DIV = "/"  # exact
    QUOT = "quot"  # rounded towards zero
    REM = "%"  # has the sign of the dividend

    def apply(self, left: Number, right: Number) -> Number:
        if self is Op.ADD:
            return left + right
        if self is Op.SUB:
            return left - right
        if self is Op.MUL:
            return left * right
        if self is Op.DIV:
            return ratio(left, right)
        quotient = truncated(left, right)
        return quotient if self is Op.QUOT else left - right * quotient


class Relation(Enum):
    LE = "≤"
    LT = "<"
    EQ = "="
    NE = "≠"

    def holds(self, value: Bound) -> bool:
        """Whether the value is so related to zero."""
        if self is Relation.LE:
            return value <= 0
        if self is Relation.LT:
            return value < 0
        return (value == 0) == (self is Relation.EQ)


class Expr:
    """An immutable expression. Comparing two gives a `Constraint`."""

    __slots__ = ()

    @property
    def real(self) -> bool:
        """False if the expression has integer type, on which `/` truncates."""
        raise NotImplementedError

    @property
    def variables(self) -> tuple[Var, ...]:
        raise NotImplementedError

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for expressions that are written alike."""
        raise NotImplementedError

    def linear(self) -> Linear | None:
        return None

    def value(self, memory: Memory, choose: Callable[[Range], Number] | None = None) -> Number:
        """The value in a memory, where `choose` picks from each range. May raise `ZeroDivisionError`."""
        raise NotImplementedError

    def substitute(self, mapping: Mapping[Var, Expr]) -> Expr:
        raise NotImplementedError

    def __add__(self, other: Expr | Number) -> Expr:
        return combine(Op.ADD, self, as_expr(other))

    def __radd__(self, other: Number) -> Expr:
        return combine(Op.ADD, as_expr(other), self)

    def __sub__(self, other: Expr | Number) -> Expr:
        return combine(Op.SUB, self, as_expr(other))

    def __rsub__(self, other: Number) -> Expr:
        return combine(Op.SUB, as_expr(other), self)

    def __mul__(self, other: Expr | Number) -> Expr:
        return combine(Op.MUL, self, as_expr(other))

    def __rmul__(self, other: Number) -> Expr:
        return combine(Op.MUL, as_expr(other), self)

    def __truediv__(self, other: Expr | Number) -> Expr:
        divisor = as_expr(other)
        return combine(Op.DIV if self.real or divisor.real else Op.QUOT, self, divisor)

    def __rtruediv__(self, other: Number) -> Expr:
        return as_expr(other) / self

    def __mod__(self, other: Expr | Number) -> Expr:
        return combine(Op.REM, self, as_expr(other))

    def __rmod__(self, other: Number) -> Expr:
        return combine(Op.REM, as_expr(other), self)

    def __neg__(self) -> Expr:
        return combine(Op.SUB, ZERO, self)

    def __le__(self, other: Expr | Number) -> Constraint:
        return Constraint(self - other, Relation.LE)

    def __lt__(self, other: Expr | Number) -> Constraint:
        return Constraint(self - other, Relation.LT)

    def __ge__(self, other: Expr | Number) -> Constraint:
        return Constraint(as_expr(other) - self, Relation.LE)

    def __gt__(self, other: Expr | Number) -> Constraint:
        return Constraint(as_expr(other) - self, Relation.LT)

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        if isinstance(other, Expr | int | Fraction | float):
            return Constraint(self - as_expr(other), Relation.EQ)
        return FALSE

    def __ne__(self, other: object) -> Constraint:  # type: ignore[override]
        return (self == other).negated()

    # Variables are interned, so identity serves as their hash and a dictionary never calls Python code.
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return str(self)


@final
class Var(Expr):
    """A variable over the integers or, if `real`, the rationals. Equal variables are one object."""

    __slots__ = ("_form", "_real", "name")
    name: str
    _real: bool
    _form: Linear

    def __new__(cls, name: str, real: bool = False) -> Var:
        variable = _VARIABLES.get((name, real))
        if variable is None:
            if not isinstance(name, str):
                raise TypeError(f"a variable's name is a string, not {name!r}")
            variable = object.__new__(cls)
            variable.name = name
            variable._real = bool(real)
            variable._form = Linear({variable: 1})
            variable = _VARIABLES.setdefault((name, real), variable)
        return variable

    def __reduce__(self) -> tuple[type[Var], tuple[str, bool]]:
        return Var, (self.name, self._real)

    def order(self) -> tuple[str, bool]:
        """The sort key of the total order on variables (`<` itself builds a constraint)."""
        return self.name, self._real

    @property
    def real(self) -> bool:
        return self._real

    @property
    def variables(self) -> tuple[Var, ...]:
        return (self,)

    @property
    def key(self) -> tuple[object, ...]:
        return self._form.key

    def linear(self) -> Linear:
        return self._form

    def value(self, memory: Memory, choose: Callable[[Range], Number] | None = None) -> Number:
        return memory[self]

    def substitute(self, mapping: Mapping[Var, Expr]) -> Expr:
        return mapping.get(self, self)

    def __str__(self) -> str:
        return self.name


_VARIABLES: Final[dict[tuple[str, bool], Var]] = {}


class Linear(Expr):
    """The sum of `coefficient * variable` over `terms`, plus `constant`.

    The dictionary is kept, not copied. `real` gives real type to a form that would have integer type.
    """

    __slots__ = ("_real", "constant", "terms")

    def __init__(self, terms: Mapping[Var, Number], constant: Number = 0, real: bool = False) -> None:
        if 0 in terms.values():
            terms = {variable: factor for variable, factor in terms.items() if factor}
        self.terms: Final = terms
        self.constant: Final = constant
        self._real: bool | None = real or None

    @property
    def real(self) -> bool:
        if self._real is None:
            real = not isinstance(self.constant, int)
            for variable, factor in self.terms.items():
                if variable._real or not isinstance(factor, int):
                    real = True
            self._real = real
        return self._real

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(self.terms)

    @property
    def key(self) -> tuple[object, ...]:
        return self.constant, *sorted((variable.order(), factor) for variable, factor in self.terms.items())

    def linear(self) -> Linear:
        return self

    def plus(self, other: Linear, scale: Number = 1) -> Linear:
        """This form plus `scale` times the other."""
        terms = dict(self.terms)
        for variable, factor in other.terms.items():
            terms[variable] = terms.get(variable, 0) + scale * factor
        return Linear(terms, self.constant + scale * other.constant, self.real or other.real)

    def scaled(self, scale: Number, real: bool = False) -> Linear:
        terms = {variable: scale * factor for variable, factor in self.terms.items()}
        return Linear(terms, scale * self.constant, real or self.real)

    def cleared(self) -> tuple[dict[Var, int], int, int]:
        """Integer terms and constant, and the positive denominator under both."""
        denominator = lcm(self.constant.denominator, *[factor.denominator for factor in self.terms.values()])
        terms = {variable: (factor * denominator).numerator for variable, factor in self.terms.items()}
        return terms, (self.constant * denominator).numerator, denominator

    def value(self, memory: Memory, choose: Callable[[Range], Number] | None = None) -> Number:
        total = self.constant
        for variable, factor in self.terms.items():
            total += factor * memory[variable]
        return simplest(total)

    def substitute(self, mapping: Mapping[Var, Expr]) -> Expr:
        total: Expr = Linear({}, self.constant, self.real)
        for variable, factor in self.terms.items():
            total += mapping.get(variable, variable) * factor
        return total

    def __str__(self) -> str:
        ordered = sorted(self.terms.items(), key=lambda term: (term[1] < 0, term[0].order()))
        parts = [(factor < 0, _show_term(magnitude(factor), variable)) for variable, factor in ordered]
        if self.constant or not parts:
            parts.append((self.constant < 0, str(abs(self.constant))))
        text = "".join(f" {'-' if negative else '+'} {part}" for negative, part in parts)
        return ("-" if parts[0][0] else "") + text[3:]


def _show_term(factor: Number, variable: Var) -> str:
    if factor == 1:
        return variable.name
    return f"{factor}{variable.name}" if factor.denominator == 1 else f"({factor}){variable.name}"


@final
class Const(Linear):
    """A number. An `int` has integer type, a `Fraction` real type."""

    __slots__ = ()

    def __init__(self, value: Number) -> None:
        if not isinstance(value, int | Fraction):
            raise TypeError(f"expected an expression, an int or a Fraction, not {value!r}")
        super().__init__({}, value + 0)


@final
class Range(Expr):
    """Any integer (or, if `real`, any rational) from `low` to `high`. Either end may be infinite."""

    __slots__ = ("_real", "high", "low")

    def __init__(self, low: Bound, high: Bound, real: bool = False) -> None:
        self.low: Final = low
        self.high: Final = high
        self._real: Final = real

    @property
    def real(self) -> bool:
        return self._real

    @property
    def variables(self) -> tuple[Var, ...]:
        return ()

    @property
    def key(self) -> tuple[object, ...]:
        return "range", self.low, self.high, self._real

    def value(self, memory: Memory, choose: Callable[[Range], Number] | None = None) -> Number:
        if choose is None:
            raise ValueError(f"{self} has no single value")
        return choose(self)

    def substitute(self, mapping: Mapping[Var, Expr]) -> Expr:
        return self

    def __str__(self) -> str:
        return f"[{show(self.low)}, {show(self.high)}]"


@final
class Binary(Expr):
    """An operation whose result is not a linear form."""

    __slots__ = ("_real", "left", "op", "right")

    def __init__(self, op: Op, left: Expr, right: Expr) -> None:
        self.op: Final = op
        self.left: Final = left
        self.right: Final = right
        self._real: Final = _is_real(op, left, right)

    @property
    def real(self) -> bool:
        return self._real

    @property
    def variables(self) -> tuple[Var, ...]:
        return distinct(self.left.variables + self.right.variables)

    @property
    def key(self) -> tuple[object, ...]:
        return self.op.value, self.left.key, self.right.key

    def value(self, memory: Memory, choose: Callable[[Range], Number] | None = None) -> Number:
        return simplest(self.op.apply(self.left.value(memory, choose), self.right.value(memory, choose)))

    def substitute(self, mapping: Mapping[Var, Expr]) -> Expr:
        return combine(self.op, self.left.substitute(mapping), self.right.substitute(mapping))

    def __str__(self) -> str:
        left, right = (f"({side})" if " " in str(side) else str(side) for side in (self.left, self.right))
        truncates = self.op is Op.QUOT and (self.left.real or self.right.real)
        text = f"{left} {'/' if self.op is Op.QUOT else self.op.value} {right}"
        return f"trunc({text})" if truncates else text


def _is_real(op: Op, left: Expr, right: Expr) -> bool:
    return op is Op.DIV or (op is not Op.QUOT and (left.real or right.real))


def is_square(expr: Binary) -> bool:
    left, right = expr.left.linear(), expr.right.linear()
    return expr.op is Op.MUL and left is not None and right is not None and left.key == right.key


def as_expr(value: object) -> Expr:
    return value if isinstance(value, Expr) else Const(value)  # type: ignore[arg-type]


def combine(op: Op, left: Expr, right: Expr) -> Expr:
    """`left op right`, as a linear form where it is one."""
    first, second = left.linear(), right.linear()
    if first is not None and second is not None:
        if op is Op.ADD or op is Op.SUB:
            return first.plus(second, 1 if op is Op.ADD else -1)
        if op is Op.MUL and not first.terms:
            return second.scaled(first.constant, first.real)
        if op is Op.MUL and not second.terms:
            return first.scaled(second.constant, second.real)
        if not second.terms and second.constant:
            if op is Op.DIV:
                return first.scaled(ratio(1, second.constant), real=True)
            if not first.terms:
                return Linear({}, op.apply(first.constant, second.constant), _is_real(op, left, right))
    elif op is Op.SUB and second is not None and not (second.terms or second.constant or second.real):
        return left
    return Binary(op, left, right)


def stored(variable: Var, value: Expr | Number) -> Expr:
    """What an assignment stores: a real is truncated on its way into an integer variable."""
    if not isinstance(variable, Var):
        raise TypeError(f"only a Var can be assigned to, not {variable!r}")
    expr = as_expr(value)
    return combine(Op.QUOT, expr, Const(1)) if expr.real and not variable.real else expr


def distinct(variables: Iterable[Var]) -> tuple[Var, ...]:
    return tuple(dict.fromkeys(variables))


def fresh(taken: Container[Var], real: bool) -> Var:
    """A scratch variable that is none of those taken."""
    index = 0
    while Var(f"⟨{index}⟩", real) in taken:
        index += 1
    return Var(f"⟨{index}⟩", real)


@final
class Constraint:
    """`expr ≤ 0`, `expr < 0`, `expr = 0` or `expr ≠ 0`."""

    __slots__ = ("_normal", "expr", "relation")

    def __init__(self, expr: Expr, relation: Relation) -> None:
        self.expr: Final = expr
        self.relation: Final = relation
        self._normal: Constraint | None = None

    @property
    def variables(self) -> tuple[Var, ...]:
        return self.expr.variables

    def negated(self) -> Constraint:
        if self.relation is Relation.EQ or self.relation is Relation.NE:
            return Constraint(self.expr, Relation.NE if self.relation is Relation.EQ else Relation.EQ)
        return Constraint(-self.expr, Relation.LT if self.relation is Relation.LE else Relation.LE)

    def __invert__(self) -> Constraint:
        return self.negated()

    def holds(self, memory: Memory, choose: Callable[[Range], Number] | None = None) -> bool:
        try:
            return self.relation.holds(self.expr.value(memory, choose))
        except ZeroDivisionError:
            return False

    def substitute(self, mapping: Mapping[Var, Expr]) -> Constraint:
        return Constraint(self.expr.substitute(mapping), self.relation)

    def normalized(self) -> Constraint:
        """An equivalent constraint. If linear, it is `TRUE`, `FALSE`, or has coprime integer coefficients.

        Over the integers it is never strict, and its constant is rounded inwards.
        """
        if self._normal is None:
            self._normal = self._normalize()
            self._normal._normal = self._normal
        return self._normal

    def _normalize(self) -> Constraint:
        form, relation = self.expr.linear(), self.relation
        if form is None:
            strict_on_integers = relation is Relation.LT and not self.expr.real
            return Constraint(self.expr + 1, Relation.LE) if strict_on_integers else self
        if not form.terms:
            return TRUE if relation.holds(form.constant) else FALSE
        terms, constant, _ = form.cleared()
        divisor = gcd(*terms.values())
        if form.real and any(variable.real for variable in terms):
            divisor = gcd(divisor, constant)
        elif relation is Relation.LT:
            relation, constant = Relation.LE, constant + 1
        elif relation is not Relation.LE and constant % divisor:
            return FALSE if relation is Relation.EQ else TRUE
        if divisor > 1:
            terms = {variable: factor // divisor for variable, factor in terms.items()}
        return Constraint(Linear(terms, -(-constant // divisor)), relation)

    def __bool__(self) -> bool:
        """For `==` and `!=`, whether the sides are the same form, so that variables work in lists."""
        if self.relation is Relation.LE or self.relation is Relation.LT:
            raise TypeError(f"'{self}' has no truth value; write a <= x <= b as two constraints")
        form = self.expr.linear()
        same = form is not None and not form.terms and form.constant == 0
        return same == (self.relation is Relation.EQ)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Constraint)
            and self.relation is other.relation
            and self.expr.key == other.expr.key
        )

    def __hash__(self) -> int:
        return hash((self.relation.value, self.expr.key))

    def __repr__(self) -> str:
        form, symbol = self.expr.linear(), self.relation.value
        if form is None or not form.terms:
            return f"{self.expr} {symbol} 0"
        if all(factor < 0 for factor in form.terms.values()):
            form, symbol = form.scaled(-1), {"≤": "≥", "<": ">"}.get(symbol, symbol)
        left = Linear({variable: factor for variable, factor in form.terms.items() if factor > 0})
        return f"{left} {symbol} {left.plus(form, -1)}"


ZERO: Final = Const(0)
TRUE: Final = Constraint(ZERO, Relation.EQ)
FALSE: Final = Constraint(ZERO, Relation.NE)
