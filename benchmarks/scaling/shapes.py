"""Generated C programs of any size. Each is safe but for one division, which a complete run must flag."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from random import Random
from typing import NamedTuple

_LINES_PER_FILE = 5_000
_CHAIN_DEPTH = 1_000
_TABLE_ROWS = 2_000
_MODULES_PER_ENTRY = 100
_HEADER = """\
extern volatile int port;
int clamp(int value, int low, int high);
unsigned checksum(const unsigned char *data, int length);
"""
_COMMON = """\
#include "common.h"
volatile int port;
int clamp(int value, int low, int high)
{
    if (value < low) return low;
    if (value > high) return high;
    return value;
}
unsigned checksum(const unsigned char *data, int length)
{
    unsigned sum = 0;
    for (int i = 0; i < length; i++)
        sum = sum * 31 + data[i];
    return sum;
}
"""
_FAULT = "    return 100 / (port & 7);\n"


class Generated(NamedTuple):
    files: list[str]
    entries: list[str]
    lines: int
    #: The line of main.c that may divide by zero.
    faulty_line: int


class _Part(NamedTuple):
    """Definitions, and the name of the `void (void)` function that runs them."""

    code: str
    name: str


def _module(number: int, random: Random) -> _Part:
    """A ring buffer, a filter and a state machine, with globals of their own."""
    m, size, limit = f"m{number}", random.choice((8, 16, 32)), random.randrange(100, 1000)
    code = f"""\
static int {m}_ring[{size}];
static int {m}_head, {m}_level, {m}_state;
static struct {{ int low, high; unsigned events; }} {m}_seen;
static void {m}_push(int sample)
{{
    {m}_ring[{m}_head] = sample;
    {m}_head++;
    if ({m}_head >= {size})
        {m}_head = 0;
}}
static int {m}_peak(void)
{{
    int peak = 0;
    for (int i = 0; i < {size}; i++)
        if ({m}_ring[i] > peak)
            peak = {m}_ring[i];
    return peak;
}}
void {m}_step(void)
{{
    int sample = port & 1023;
    {m}_push(sample);
    switch ({m}_state) {{
    case 0:
        if (sample > {limit})
            {m}_state = 1;
        break;
    case 1:
        {m}_level = {m}_peak() / ({m}_head + 1);
        {m}_state = 2;
        break;
    default:
        {m}_seen.events++;
        {m}_state = 0;
    }}
    if (sample < {m}_seen.low)
        {m}_seen.low = sample;
    if ({m}_level > {m}_seen.high)
        {m}_seen.high = {m}_level;
}}
"""
    return _Part(code, f"{m}_step")


def _chain(number: int, random: Random, lines: int) -> _Part:
    """Each function passes a value and a pointer to the next."""
    c, depth = f"c{number}", max(1, min(_CHAIN_DEPTH, lines // 10))
    links = [f"static int {c}_0(int value, int *out) {{ *out = value; return value; }}\n"]
    links += [
        f"""\
static int {c}_{level}(int value, int *out)
{{
    int next = (value * {random.randrange(2, 9)} + {random.randrange(100)}) % {random.randrange(500, 1000)};
    int result = {c}_{level - 1}(next, out);
    if (result > {random.randrange(100, 400)})
        result -= {random.randrange(1, 100)};
    if (*out > next)
        *out = next;
    return result;
}}
"""
        for level in range(1, depth + 1)
    ]
    links.append(f"void {c}_run(void) {{ int out; {c}_{depth}(port & 255, &out); }}\n")
    return _Part("".join(links), f"{c}_run")


def _caller(number: int, random: Random) -> _Part:
    """Calls the shared helpers with arguments of its own."""
    h, size = f"h{number}", random.randrange(4, 200)
    code = f"""\
static unsigned char {h}_frame[{size}];
static unsigned {h}_sum;
void {h}_run(void)
{{
    int index = clamp(port, 0, {size - 1});
    int gain = clamp(port, 1, {random.randrange(2, 10_000)});
    {h}_frame[index] = (unsigned char)clamp({random.randrange(100_000)} / gain, 0, 255);
    {h}_sum += checksum({h}_frame, index);
}}
"""
    return _Part(code, f"{h}_run")


def _table(number: int, random: Random, lines: int) -> _Part:
    """Rows that lead to other rows, and a copy that is written to."""
    t, size = f"t{number}", max(2, min(_TABLE_ROWS, lines - 15))
    rows = "".join(
        f"    {{{random.randrange(size)}, {random.randrange(1, 100)}, {random.randrange(-9999, 9999)}}},\n"
        for _ in range(size)
    )
    code = f"""\
static const struct {{ unsigned short next; unsigned char divisor; int offset; }} {t}_rows[{size}] = {{
{rows}}};
static int {t}_results[{size}];
void {t}_run(void)
{{
    unsigned row = (unsigned)port % {size};
    for (int step = 0; step < 8; step++) {{
        {t}_results[row] = ({t}_rows[row].offset + step) / {t}_rows[row].divisor;
        row = {t}_rows[row].next;
    }}
}}
"""
    return _Part(code, f"{t}_run")


def _huge_function(number: int, random: Random, lines: int) -> _Part:
    """Stages with variables of their own, each feeding the next."""
    stages = [
        f"""\
    int v{stage} = (v{stage - 1} * {random.randrange(2, 9)} + (port & 63)) % {random.randrange(500, 1000)};
    if (v{stage} > {random.randrange(100, 400)})
        v{stage} -= {random.randrange(1, 100)};
    else
        history[v{stage} % 64] = v{stage - 1};
    for (int i = 0; i < {random.randrange(2, 64)}; i++)
        if (history[i] > v{stage})
            v{stage} = history[i] % 1000;
"""
        for stage in range(1, lines // 8 + 2)
    ]
    start = f"void f{number}(void)\n{{\n    int history[64] = {{0}}, v0 = 0;\n"
    return _Part(f"{start}{''.join(stages)}}}\n", f"f{number}")


#: Each makes the part with this number, given how many lines are still wanted.
SHAPES: dict[str, Callable[[int, Random, int], _Part]] = {
    "modules": lambda number, random, _: _module(number, random),
    "chains": _chain,
    "helper": lambda number, random, _: _caller(number, random),
    "tables": _table,
    "function": _huge_function,
}


def generate(shape: str, lines: int, folder: Path, many_entries: bool = False) -> Generated:
    """`main` runs every part in an event loop. With many entries, each has a loop over some of the parts."""
    parts = list(_parts(shape, lines))
    sources = {"common.c": _COMMON}
    for number, code in enumerate(_files(parts)):
        sources[f"part{number}.c"] = '#include "common.h"\n' + code
    share = _MODULES_PER_ENTRY if many_entries else len(parts)
    groups = {
        f"task{start // share}" if start else "main": parts[start : start + share]
        for start in range(0, len(parts), share)
    }
    main = '#include "common.h"\n' + "".join(f"void {part.name}(void);\n" for part in parts)
    for entry, group in reversed(groups.items()):
        calls = "".join(f"        if (port) {part.name}();\n" for part in group)
        ending = _FAULT if entry == "main" else "    return 0;\n"
        main += f"int {entry}(void)\n{{\n    while (port) {{\n{calls}    }}\n{ending}}}\n"
    sources["main.c"] = main
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {**sources, "common.h": _HEADER}.items():
        (folder / name).write_text(text)
    total = sum(text.count("\n") for text in sources.values())
    return Generated(sorted(sources), list(groups), total, main.count("\n") - 1)


def _parts(shape: str, lines: int) -> Iterator[_Part]:
    random, numbers = Random(0), count()
    while lines > 0:
        part = SHAPES[shape](next(numbers), random, lines)
        lines -= part.code.count("\n") + 2  # main.c declares and calls it.
        yield part


def _files(parts: list[_Part]) -> Iterator[str]:
    pending, lines = [], 0
    for part in parts:
        pending.append(part.code)
        lines += part.code.count("\n")
        if lines >= _LINES_PER_FILE or part is parts[-1]:
            yield "".join(pending)
            pending, lines = [], 0
