"""No model may rule out what this machine's C library really does."""

import ctypes
import ctypes.util
import json
import math
import random

import pytest

import chukji

pytestmark = pytest.mark.skipif(not ctypes.util.find_library("m"), reason="no C library to compare with")

HEADERS = ["assert", "chukji", "ctype", "math", "stdio", "stdlib", "string"]
PRELUDE = "".join(f"#include <{name}.h>\n" for name in HEADERS)
EDGES = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, math.pi / 2, math.pi, 10.0, 88.0, 710.0, 1e-30, 1e-40, 1e30]
UNARY = (
    "exp exp2 expm1 log log2 log10 log1p cbrt sqrt asin acos atan sinh cosh tanh asinh acosh atanh erf erfc"
    " sin cos tan tgamma lgamma fabs floor ceil trunc round rint"
)
BINARY = "pow atan2 hypot fmod remainder fmin fmax fdim copysign"


def verdicts(write, cases):
    """For each `(statements, condition)`, the status of asserting that the condition is false after them."""
    head = PRELUDE + "int any(void);\n"
    lines = [f"void f{n}(void) {{ {setup}; assert(!({fact})); }}\n" for n, (setup, fact) in enumerate(cases)]
    calls = "".join(f"if (any()) f{n}();\n" for n in range(len(cases)))
    write({"a.c": f"{head}{''.join(lines)}int main(void) {{\n{calls}}}\n"})
    report = chukji.check(["a.c"], effort="low", no_cache=True)
    status = {check.function: check.status for check in report.checks if check.kind == "assertion"}
    return [status[f"f{n}"] for n in range(len(cases))]


def ruled_out(write, cases):
    found = zip(cases, verdicts(write, cases), strict=True)
    return [case for case, status in found if status not in ("alarm", "error")]


def spelt(number):
    return number.hex() if math.isfinite(number) else "-" * (number < 0) + "__builtin_inf()"


def test_a_wrong_result_is_ruled_out(write):
    cases = [("double r = exp(1)", "r == 2.7182"), ("char b[9]", 'sprintf(b, "%3d", 7) == 2')]
    assert ruled_out(write, cases) == cases


@pytest.mark.parametrize("suffix", ["", "f"])
def test_mathematics(write, suffix):
    libm = ctypes.CDLL(ctypes.util.find_library("m"))
    real = ctypes.c_float if suffix else ctypes.c_double
    draw = random.Random(suffix)
    cases = []
    for name in (UNARY + " " + BINARY).split():
        function = getattr(libm, name + suffix)
        function.restype = real
        for _ in range(24 if name in BINARY.split() else 10):
            arguments, ranges = [], []
            for _ in range(2 if name in BINARY.split() else 1):
                points = [real(draw.choice(EDGES) * draw.choice([1, 1, -1])).value for _ in range(3)]
                points = sorted(points[: draw.choice([1, 2, 3])])
                arguments.append(real(draw.choice(points)))
                ranges.append(f"chukji_range_double({spelt(points[0])}, {spelt(points[-1])})")
            result = function(*arguments)
            fact = "r != r" if math.isnan(result) else f"r == {spelt(result)}"
            cases.append((f"double r = {name}{suffix}({', '.join(ranges)})", fact))
    assert ruled_out(write, cases) == []


def test_printing(write):
    libc = ctypes.CDLL(ctypes.util.find_library("c"))
    draw = random.Random(1)
    buffer = ctypes.create_string_buffer(500)
    cases = []
    for _ in range(400):
        letter = draw.choice("diuoxXfeEgGas")
        flags = "".join(draw.sample("-" if letter == "s" else "-+ #0", draw.randrange(2 + (letter != "s"))))
        format = (
            f"%{flags}{draw.choice(['', '', '3', '12'])}{draw.choice(['', '', '.0', '.4', '.17'])}{letter}"
        )
        if letter == "s":
            passed, argument = b"abcdef", '"abcdef"'
        elif letter in "diuoxX":
            passed = draw.choice([0, 7, -1, 99, -100, 4096, -(2**31) + 1, 2**31 - 1])
            argument = draw.choice([str(passed), f"(int)chukji_range({min(passed, 0)}, {max(passed, 0)})"])
        else:
            value = draw.choice([0.0, -0.0, 9.9999999, -1e-5, -1.23456789e-300, 0.000123456, -999999.5, 1e22])
            passed = ctypes.c_double(value)
            argument = draw.choice([spelt(value), f"chukji_range_double({-abs(value)}, {abs(value)})"])
        length = libc.snprintf(buffer, ctypes.c_size_t(500), format.encode(), passed)
        setup = f'char b[500]; int n = sprintf(b, "{format}", {argument})'
        cases.append((setup, f'n == {length} && !strcmp(b, "{buffer.value.decode()}")'))
    assert ruled_out(write, cases) == []


def test_numbers_from_text(write):
    libc = ctypes.CDLL(ctypes.util.find_library("c"))
    libc.strtoll.restype, libc.strtoull.restype = ctypes.c_ulonglong, ctypes.c_ulonglong
    draw = random.Random(2)
    pieces = [
        "",
        " ",
        "-",
        "+",
        "0",
        "0x",
        "0b",
        "7",
        "19",
        "f",
        "z",
        "9223372036854775808",
        "18446744073709551616",
    ]
    cases = []
    for _ in range(200):
        name, base = draw.choice(["strtoll", "strtoull"]), draw.choice([0, 2, 8, 10, 16, 36])
        text = ctypes.create_string_buffer("".join(draw.choices(pieces, k=3)).encode())
        end = ctypes.c_void_p()
        value = getattr(libc, name)(text, ctypes.byref(end), base)
        setup = (
            f"char *s = {json.dumps(text.value.decode())}, *e; unsigned long long r = {name}(s, &e, {base})"
        )
        cases.append((setup, f"r == {value}ull && e == s + {end.value - ctypes.addressof(text)}"))
    assert ruled_out(write, cases) == []


def test_character_classes(write):
    libc = ctypes.CDLL(ctypes.util.find_library("c"))
    classes = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit"
    cases = []
    for name in ["is" + each for each in classes.split()] + ["tolower", "toupper"]:
        for code in (
            -1,
            0,
            8,
            9,
            13,
            14,
            31,
            32,
            33,
            47,
            48,
            57,
            58,
            64,
            65,
            71,
            90,
            91,
            96,
            97,
            122,
            126,
            127,
        ):
            cases.append(("", f"{name}({code}) == {getattr(libc, name)(code)}"))
    assert ruled_out(write, cases) == []
