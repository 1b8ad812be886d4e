"""Errors name the place and what was expected, and no text ends in anything but a result or such an error."""

import re
from pathlib import Path
from random import Random

import pytest

import chukji
from chukji.frontends.while_.lowering import lower_program
from chukji.frontends.while_.parser import MAX_DIGITS, MAX_NESTING, parse

EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "while").glob("*.while"))
TOKEN = r"//.*|\w+|:=|[<>=!]=|&&|\|\||\S"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "1:3: expected ':=', found '='"),
        ("x := ", "1:5: expected an expression, found the end of the file"),
        ("x := 1\ny := 2", "2:1: expected an operator, ';' or the end of the file, found 'y'"),
        ("while x < 1 do skip", "1:7: expected '(', found 'x'"),
        ("if (x) { skip", "1:14: expected ';' or '}', found the end of the file"),
        ("x := 1 @ 2", "1:8: expected an operator, ';' or the end of the file, found '@'"),
        ("x := 1.5", "1:1: a real is assigned to the integer x; declare `real x;` at the top"),
        ("real r; r := r % 2", "1:18: % takes integers, not reals"),
        ("x := " + "9" * (MAX_DIGITS + 1), f"1:6: a number has at most {MAX_DIGITS} digits"),
    ],
    ids=lambda value: value[:20],
)
def test_errors(text, message, program):
    path = program(text)
    with pytest.raises(chukji.InputError) as error:
        chukji.check(path)
    assert str(error.value) == f"{path}:{message}"


@pytest.mark.parametrize(("opening", "core", "closing"), [("if (x) ", "skip", ""), ("{", "skip", "}")])
def test_nesting_is_limited(opening, core, closing, program):
    assert chukji.check(program(opening * 40 + core + closing * 40)).exit_status == 0
    with pytest.raises(chukji.InputError, match=f"nested more than {MAX_NESTING} levels deep"):
        chukji.check(program(opening * 2000 + core + closing * 2000))


def test_length_is_not_nesting(program):
    text = "x := 0;" + "x := x + 1;" * 1200 + "y := x" + " + 1" * 1200 + "; assert(y == 2400)"
    assert chukji.check(program(text), domain="constant").exit_status == 0


@pytest.mark.parametrize(
    "text",
    ["", "// nothing", "skip;", "while (x < 1) do x := 1", "if (x) {} else {} skip", "if (x) skip else skip"],
)
def test_optional_parts(text, program):
    assert chukji.run(program(text)).exit_status == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "euc-kr"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline, program):
    text = newline.join(["// 합계를 구한다", "합계 := 3;", "assert(합계 == 4)"])
    (check,) = chukji.check(program(text.encode(encoding)), domain="interval").checks
    assert (check.status, check.line, check.message) == ("error", 3, "합계 == 4 is false, with 합계 = 3")


def test_fuzzing():
    """1,500 mutants of the examples, each with up to three tokens dropped, repeated or replaced."""
    random = Random(1)
    seeds = [re.findall(TOKEN, path.read_text(encoding="utf-8")) for path in EXAMPLES]
    pool = sorted(
        {token for tokens in seeds for token in tokens} | {"\0", "é", "1.", "%", "!", "input", "\x1b"}
    )
    accepted = 0
    for _ in range(1500):
        tokens = list(random.choice(seeds))
        for _ in range(random.randint(1, 3)):
            at = random.randrange(len(tokens))
            tokens[at : at + 1] = random.choice([[], [tokens[at]] * 2, [random.choice(pool)]])
        try:
            lower_program(parse("\n".join(tokens), "f"))
            accepted += 1
        except chukji.InputError as error:
            assert re.match(r"f:\d+:\d+: \S", str(error)) and str(error).isprintable()
    assert 20 < accepted < 1400
