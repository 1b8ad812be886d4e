"""Random C expressions without effects, over what is in scope."""

from __future__ import annotations

from random import Random
from typing import Final, NamedTuple

INTEGER_TYPES: Final = (
    *("int", "int", "int", "unsigned", "unsigned", "char", "signed char", "unsigned char", "unsigned char"),
    *("short", "unsigned short", "long", "unsigned long", "long long", "unsigned long long"),
)
REAL_TYPES: Final = ("float", "double", "double", "long double")
RELATIONS: Final = ("<", "<=", "==", "!=", ">=", ">")
EDGES: Final = tuple((1 << bits) + nudge for bits in (7, 8, 15, 16, 31, 32, 63) for nudge in (-1, 0, 1))
_REALS: Final = (
    *(
        "0.0",
        "-0.0",
        "0.1",
        "0.1f",
        "0.5",
        "1.0f",
        "-1.5",
        "3.0",
        "255.5",
        "0.1L",
        "16777217.0",
        "2147483647.5",
    ),
    *("-2147483648.5", "4294967296.0f", "9223372036854775808.0", "1e-45f", "5e-324", "3.4e38f", "1.7e308"),
)
_REAL_EDGES: Final = (
    *(
        "0.0",
        "0.0",
        "1.0",
        "1.0",
        "0.5",
        "0.999",
        "1.5",
        "2.0",
        "2.5",
        "3.0",
        "4.7",
        "10.0",
        "100.0",
        "710.0",
    ),
    *("1e10", "1e300", "1e-300", "5e-324", "__builtin_inf()", '__builtin_nan("")'),
)


class Name(NamedTuple):
    """Something in scope: a `scalar`, a bit-`field`, a `counter` not to be written, a `real`, a `buffer`
    of `length` integers, or a `function` of two integers."""

    sort: str
    text: str
    type: str = ""
    length: int = 0


class Terms:
    """`risk` is how often an operation is left unguarded."""

    def __init__(self, random: Random, risk: float) -> None:
        self.random = random
        self.risk = risk
        self.scope: list[Name] = []

    def dares(self) -> bool:
        return self.random.random() < self.risk

    def pick(self, *sorts: str) -> Name | None:
        """The newest names are the likeliest, so that statements work on what those near them declared."""
        names = [name for name in self.scope if name.sort in sorts]
        return names[~(int(self.random.expovariate(0.3)) % len(names))] if names else None

    def constant(self) -> str:
        random = self.random
        kind = random.random()
        if kind < 0.6:
            return str(random.randrange(10)) + random.choice(("", "", "", "", "u"))
        if kind < 0.75:
            return f"(-{random.choice((1, 1, 2, 3, 7, 100, 128, 129, 32768, 2147483648))})"
        if kind < 0.8:
            return random.choice(
                ("INT_MIN", "INT_MAX", "UINT_MAX", "LONG_MIN", "LLONG_MIN", "ULLONG_MAX", "'\\xff'")
            )
        if kind < 0.88:
            return str(random.choice((10, 12, 16, 31, 32, 64, 100, 240, 1000)))
        return hex(random.choice(EDGES)) + random.choice(("", "", "u", "L", "ULL"))

    def place(self, *sorts: str) -> str:
        name = self.pick(*(sorts or ("scalar", "field", "buffer")))
        assert name is not None
        if name.sort != "buffer":
            return name.text
        index = self.index(name.length)
        return f"{name.text}[{index}]" if self.random.random() < 0.8 else f"(*({name.text} + {index}))"

    def variable(self) -> str:
        return self.place("scalar", "field", "counter", "buffer")

    def index(self, length: int) -> str:
        random, name = self.random, self.pick("scalar", "counter")
        assert name is not None
        if self.dares():
            return random.choice(
                (name.text, str(length), f"{name.text} % {length}", f"(unsigned){name.text} % {length + 1}")
            )
        mask = (1 << length.bit_length() - 1) - 1
        guarded = f"({name.text} >= 0 && {name.text} < {length} ? {name.text} : 0)"
        fixed = str(random.randrange(length))
        return random.choice(
            (fixed, fixed, f"(unsigned){name.text} % {length}", f"({name.text} & {mask})", guarded)
        )

    def integer(self, depth: int = 2) -> str:
        random = self.random
        kind = random.random()
        if depth == 0 or kind < 0.25:
            return self.variable() if random.random() < 0.75 else self.constant()
        left = self.integer(depth - 1)
        if kind < 0.38:
            return f"(({random.choice((*INTEGER_TYPES, '_Bool'))}){left})"
        if kind < 0.44:
            sign = random.choice(("~", "!", "-" if self.dares() else "-(unsigned)", "-(signed char)"))
            return f"({sign}{left})"
        if kind < 0.49:
            return f"({self.condition(depth - 1)})"
        right = self.integer(depth - 1) if random.random() < 0.55 else self.constant()
        if kind < 0.54:
            return f"({self.condition(depth - 1)} ? {left} : {right})"
        return self._binary(
            random.choice(("+", "+", "-", "-", "*", "/", "%", "&", "|", "^", "<<", ">>")), left, right
        )

    def _binary(self, operator: str, left: str, right: str) -> str:
        random = self.random
        if self.dares():
            pass
        elif operator in "/%":
            right = random.choice(
                (f"({right} ? {right} : 1)", f"({right} | 1)", "2", "3", "4", "10u", "(-2)", "(-5)")
            )
        elif operator in ("<<", ">>"):
            right = random.choice((f"({right} & 7)", "1", "2", "4", "7"))
            if operator == "<<":
                left = f"(unsigned {random.choice(('char', 'int', 'long long'))}){left}"
        elif operator == "*":
            left = f"({random.choice(('unsigned', 'unsigned long long', 'signed char'))}){left}"
        return f"({left} {operator} {right})"

    def condition(self, depth: int = 1) -> str:
        random = self.random
        kind = random.random()
        if depth and kind < 0.2:
            return f"({self.condition(depth - 1)} {random.choice(('&&', '||'))} {self.condition(depth - 1)})"
        if kind < 0.3:
            return random.choice(("", "!")) + self.integer(depth)
        if kind < 0.4 and self.pick("real"):
            return f"{random.choice(('', '!'))}({self.real(depth)} {random.choice(RELATIONS)} {self.real(0)})"
        right = self.constant() if random.random() < 0.55 else self.integer(depth)
        return f"({self.integer(depth)} {random.choice(RELATIONS)} {right})"

    def real(self, depth: int = 2) -> str:
        random, name = self.random, self.pick("real")
        kind = random.random()
        if depth and kind < 0.5:
            return f"({self.real(depth - 1)} {random.choice('+-*/')} {self.real(depth - 1)})"
        if depth and kind < 0.6:
            return f"({random.choice(('-', '(float)', '(double)'))}{self.real(depth - 1).join('()')})"
        kind = random.random()
        if name and kind < 0.55:
            return name.text
        return (
            f"({random.choice(REAL_TYPES)}){self.variable()}" if kind < 0.75 else f"({random.choice(_REALS)})"
        )

    def edge_range(self) -> str:
        """One or two floating constants, so that the analysis sees a point or an interval."""
        first, second = (
            self.random.choice(("", "", "-")) + self.random.choice(_REAL_EDGES) for _ in range(2)
        )
        return self.random.choice((f"({first})", f"({self.variable()} & 1 ? {first} : {second})"))

    def text(self) -> str:
        random = self.random
        words = (
            "",
            "a",
            "ab",
            "abc",
            "a,b",
            "12",
            "-7x",
            " 255",
            "hello",
            "0x1f",
            "A b,c d",
            "ab\\0cd",
            "\\377\\200",
        )
        return f'"{random.choice(words)}"'
