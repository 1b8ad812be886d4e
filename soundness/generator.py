"""Makes C programs that take inputs and may fail, by filling and nesting the fragments.

A file in `fragments/` holds fragments, each after a line `== WEIGHT NAME [needs TAG]`. In a fragment:

    ^ line        belongs at file scope, or in a function there
    ...           some statements: more fragments
    +sort text; type; length      puts a name in scope until the block ends (see `terms.Name`)
    @x  @@x       a fresh local name, a fresh name at file scope
    `a # b # ?c`  one of these; `?` marks one that may well fail
    $x            a hole (see `_Generator.hole`); capitals, `$n` and `$m` keep one value per fragment
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random
from typing import Final, NamedTuple

from soundness.terms import INTEGER_TYPES, REAL_TYPES, RELATIONS, Name, Terms

#: What `SHOW` prints is compared with the analysis and between executions. `VARIES` is for values that
#: the standard leaves open, which are compared with the analysis alone. `PROBE` can fail whenever it is
#: reached, since `armed` is volatile, but no run is stopped by it. `COSTLY` makes a call worth caching.
PRELUDE: Final = """\
#include <assert.h>
#include <limits.h>
int printf(const char *, ...);
long long input(void);
static volatile int armed;
#define PROBE assert(!armed)
#define SHOW(e) { long long shown = (e); printf("%d %lld\\n", __LINE__, shown); }
#define SHOW_REAL(e) { double shown = (e); printf("%d %.17g\\n", __LINE__, shown); }
#define VARIES(e) SHOW(e)
#define COSTLY for (int turn = 0; turn < 24; turn++) {}
"""
#: The function that `main` hands its inputs to. It serves as an entry too.
START: Final = "f0"
_MAIN: Final = f"""\
int main(void) {{
  long long a = input();
  long long b = input();
  return {START}(a, b);
}}
"""
_DEEPEST: Final = 2
#: The holes that need a name in scope: its sort, and a fragment that declares one.
_PROVIDERS: Final = {
    "$A": ("buffer", "basic/array"),
    "$F": ("function", "basic/function"),
    "$q": ("real", "numbers/real"),
}


class Fragment(NamedTuple):
    name: str
    weight: float
    needs: str
    text: str


@cache
def fragments() -> tuple[Fragment, ...]:
    found = []
    for path in sorted((Path(__file__).parent / "fragments").glob("*.txt")):
        parts = re.split(r"^== ([\d.]+) (\S+)(?: needs (\S+))?\n", path.read_text(), flags=re.MULTILINE)
        for weight, name, needs, text in zip(*(parts[first::4] for first in range(1, 5)), strict=True):
            found.append(Fragment(f"{path.stem}/{name}", float(weight), needs or "", text.strip("\n")))
    return tuple(found)


def _named(name: str) -> Fragment:
    return next(each for each in fragments() if each.name == name)


def generate(seed: int, tags: tuple[str, ...] = (), featured: Fragment | None = None) -> str:
    """`tags` say what the target and the oracle allow. The `featured` fragment is sure to be used."""
    return _Generator(Random(seed), tags).program(featured)


class _Body:
    """The lines of one definition, and what each of its open blocks has put in scope."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.blocks: list[list[Name]] = []

    def add(self, line: str) -> None:
        if line.startswith("}"):
            self.blocks.pop()
        self.lines.append("  " * len(self.blocks) + line)
        if line.endswith("{"):
            self.blocks.append([])


class _Generator:
    def __init__(self, random: Random, tags: tuple[str, ...]) -> None:
        self.random = random
        self.terms = Terms(random, random.choice((0.0, 0.03, 0.1, 0.25)))
        usable = [each for each in fragments() if not each.needs or each.needs in tags]
        # Leaving out whole families at random finds more than always mixing all (Groce et al., ISSTA 2012).
        families = {"basic", *random.sample(sorted({each.name.split("/")[0] for each in usable}), 2)}
        self.usable = [each for each in usable if each.name.split("/")[0] in families]
        self.headers: dict[str, None] = {}
        self.definitions: list[str] = []
        self.globals: list[Name] = []
        self.fuel = random.randint(3, 8)
        self.instances = 0

    def program(self, featured: Fragment | None) -> str:
        body = _Body()
        self.expand(_named("basic/start"), body, 0)
        for turn in range(self.fuel):
            if featured and turn == 1:
                self.expand(featured, body, 0)
            elif self.fuel > 0:
                self.expand(self.choose(), body, 0)
        for line in ("SHOW($v);", "if ($c) { PROBE; }", "return (int)$v;", "}"):
            body.add(self.fill(line, body, {}, 0))
        return PRELUDE + "\n".join([*self.headers, *self.definitions, *body.lines, _MAIN])

    def choose(self) -> Fragment:
        return self.random.choices(self.usable, [each.weight for each in self.usable])[0]

    def enter(self, body: _Body) -> None:
        self.terms.scope = self.globals + [name for block in body.blocks for name in block]

    def expand(self, fragment: Fragment, body: _Body, depth: int) -> None:
        for hole, (sort, provider) in _PROVIDERS.items():
            self.enter(body)
            if hole in fragment.text and not self.terms.pick(sort):
                self.expand(_named(provider), body, depth)
        self.fuel -= 1
        self.instances += 1
        instance, outside, fixed = self.instances, _Body(), dict[str, str]()
        self.enter(body)
        if "$A" in fragment.text and (buffer := self.terms.pick("buffer")):
            fixed = {"A": buffer.text, "T": buffer.type, "n": str(buffer.length)}
        for raw in fragment.text.split("\n"):
            into = outside if raw.startswith("^") else body
            line = self.fill(raw.removeprefix("^").strip(), into, fixed, instance)
            if line == "...":
                self.nest(into, depth + 1)
            elif line.startswith("#include"):
                self.headers[line] = None
            elif re.match(r"\+[a-z]+ ", line):
                sort, text, type, length = (line[1:].replace(" ", "; ", 1) + "; ; ").split("; ")[:4]
                (into.blocks[-1] if into.blocks else self.globals).append(
                    Name(sort, text, type, int(length or 0))
                )
            elif line:
                into.add(line)
            if not outside.blocks:
                self.definitions += outside.lines
                outside.lines = []

    def nest(self, body: _Body, depth: int) -> None:
        for _ in range(self.random.randint(1, 2)):
            if self.fuel > 0 and depth <= _DEEPEST:
                self.expand(self.choose(), body, depth)
            else:
                body.add(self.fill("`$p = $e; # $p = $e; # SHOW($v); # if ($c) { PROBE; }`", body, {}, 0))

    def fill(self, line: str, body: _Body, fixed: dict[str, str], instance: int) -> str:
        self.enter(body)

        def hole(match: re.Match[str]) -> str:
            letter = match[1]
            if letter.isupper() or letter in "nm":
                return fixed.get(letter) or fixed.setdefault(letter, self.hole(letter, 0))
            return self.hole(letter, int(fixed.get("n", 1)))

        line = re.sub("`([^`]*)`", lambda match: self.alternative(match[1].split(" # ")), line)
        line = re.sub(r"@@(\w+)", rf"g{instance}_\1", line)
        return re.sub(r"\$(.)", hole, re.sub(r"@(\w+)", rf"\g<1>{instance}", line))

    def alternative(self, options: list[str]) -> str:
        risky = [option[1:] for option in options if option.startswith("?")]
        safe = [option for option in options if not option.startswith("?")]
        return self.random.choice(risky if risky and self.random.random() < 0.08 + self.terms.risk else safe)

    def hole(self, letter: str, length: int) -> str:
        random, terms = self.random, self.terms
        makers: dict[str, Callable[[], str]] = {
            "T": lambda: random.choice(INTEGER_TYPES),
            "U": lambda: random.choice(INTEGER_TYPES),
            "R": lambda: random.choice(REAL_TYPES),
            "F": lambda: terms.place("function"),
            "V": lambda: terms.place("scalar"),
            "K": lambda: str(random.randint(1, 5)),
            "L": terms.text,
            "n": lambda: str(random.choice((2, 3, 4, 4, 5, 8, 10, 17, 40))),
            "m": lambda: str(random.randint(2, 6)),
            "s": lambda: str(random.randrange(9)),
            "w": lambda: str(random.randint(1, 16)),
            "k": terms.constant,
            "v": terms.variable,
            "e": terms.integer,
            "c": terms.condition,
            "p": terms.place,
            "r": terms.real,
            "q": lambda: terms.place("real"),
            "l": terms.text,
            "g": terms.edge_range,
            "i": lambda: terms.index(length),
            "b": lambda: f"(int)({terms.index(length + 1)})",
            "<": lambda: random.choice(RELATIONS),
            "=": lambda: random.choice(("+=", "+=", "-=", "^=", "|=", "&=", "=")),
        }
        return makers[letter]()
