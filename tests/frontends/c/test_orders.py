"""Orders of evaluation that C leaves open."""

import pytest

from chukji.ir.instructions import Assumption, Jump

HEAD = """#include <stdlib.h>
int g, other, a[2], *p = &other;
int next(void) { return ++g; }
int later(int n) { return n ? later(n - 1) : next(); }
int poke(int *at) { return *at = 5; }
int pure(int n) { int local[1] = {n}; return local[0]; }
int pair(int x, int y) { return 10 * x + y; }
int guard(int n) { if (!n) exit(9); return n; }
int (*indirect)(void) = next;
int main(void) { int local = 0, i = 0;
"""


@pytest.mark.parametrize(
    ("code", "results"),
    [
        ("return g + next();", {1, 2}),
        ("return pair(next(), later(2));", {12, 21}),
        ("return pair(g, indirect());", {1, 11}),
        ("a[g] = next(); return a[0];", {0, 1}),
        ("return local + poke(&local);", {5, 10}),
        ("return poke(p) + other;", {5, 10}),
        ("int v[] = {i++, i++}; return v[0];", {0, 1}),
        ("int v[] = {next(), next(), next()}; return pair(v[0], v[1]);", {12, 13, 21, 23, 31, 32}),
        ("return guard(i) + 1 / i;", {9, None}),
    ],
)
def test_every_order_is_there(lower, code, results):
    assert lower(HEAD + code + "}").results() == results


@pytest.mark.parametrize(
    "code",
    [
        "g + pure(1);",
        "a[0] + next();",
        "g + poke(p);",
        "g += next();",
        "pair(i, next());",
        "abs(g) + abs(g);",
    ],
)
def test_one_order_where_it_cannot_matter(lower, code):
    blocks = lower(HEAD + code + "}").program.functions["main"].blocks
    assert not any(isinstance(b.terminator, Jump) and len(b.terminator.successors) > 1 for b in blocks)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("int v[] = {next(), next(), next(), next(), next()};", "left to right"),
        ("i++ + i++;", "unsequenced"),
        ("next() * next() * next();", "not interleaved"),
    ],
)
def test_orders_that_are_left_out_are_named(lower, code, words):
    (assumption,) = lower(HEAD + code + "}").instructions(Assumption)
    assert words in assumption.text and "a.c:11" in assumption.text
