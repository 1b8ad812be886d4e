"""Each program that is proved has a near twin with a real fault, which must stay open."""

import re

import pytest

from chukji.analysis.numeric import refutation
from chukji.analysis.numeric.prover import BUDGETS, prove
from chukji.domains.work import WORK
from chukji.ir.instructions import checks_of

# In each, «safe|faulty» marks where the twins differ.
TWINS = {
    "a linear relation": """int main(void) { int n = any(), a = 0, b = 0; assume(n >= 0);
        for (int i = 0; i < n; i++) if (flip()) { a += 1; b += 2; } else { a += 2; b += «1|2»; }
        assert(a + b == 3 * n); }""",
    "two phases": """int main(void) { int x = 0, y = 5000;
        while (x < 10000) { x++; if (x «>|>=» 5000) y++; } assert(y == 10000); }""",
    "a flag": """int main(void) { int up = flip(), x = 0;
        while (flip()) { if (up) x++; else x--; } if («up|!up») assert(x >= 0); }""",
    "parity under wrap-around": """int main(void) { unsigned x = 0;
        while (flip()) x += «6|3»; assert(x % 2 == 0); }""",
    "a residue that wrap-around breaks": """int main(void) { unsigned char x = 0;
        while (flip()) x += «4|3»; assert(x % «4|3» == 0); }""",
    "equality under wrap-around": """int main(void) { unsigned x = any_unsigned(), y = x;
        while (flip()) { x++; y++; } assert(«x == y|x + 1 > y»); }""",
    "overflow ends a run": """int main(void) { «int|short» x = 1; while (flip()) x++; assert(x > 0); }""",
    "mixed signs": """int main(void) { int x = any(); assume(x < 0); assert(x < «1|1u»); }""",
    "truncating division": """int main(void) { int x = any(); assume(x < 0);
        assert(«x / 2|(x >> 1)» * 2 >= x); }""",
    "one value for an uninitialized variable": """int main(void) { «|volatile» int x; int y = x;
        while (flip()) {} assert(x == y); }""",
    "a _Bool is 0 or 1": """«_Bool|char» get(void); int main(void) { int x = get(); assert(x <= 1); }""",
    "statics through calls": """static int in, out; static void put(void) { in++; }
        static void get(void) { if (out «<|<=» in) out++; }
        int main(void) { while (flip()) if (flip()) put(); else get(); assert(out <= in); }""",
    "a static whose address escapes": """int g; void fill(int *);
        int main(void) { int h; fill(«&h|&g»); assert(g == 0); }""",
    "a static written in part": """int g, h; int main(void) { *(char *)&«h|g» = 1; assert(g == 0); }""",
    "a static that a callback writes": """int g, h; void later(void (*)(void)); void set(void) { «h|g» = 1; }
        int main(void) { later(set); assert(g == 0); }""",
    "a static that a constructor writes": """int g, h;
        __attribute__((constructor)) void set(void) { «h|g» = 1; } int main(void) { assert(g == 0); }""",
    "a static that is never defined": """«|extern» int g; int main(void) { assert(g == 0); }""",
    "a callback has any arguments": """void later(void (*)(int));
        void f(int x) { if («x > 0|x») assert(x >= 1); } int main(void) { f(1); later(f); }""",
    "a load after a store": """int a[2]; int main(void) { int x = a[0], y = x; a[0] = any();
        assert(x == «y|a[0]»); }""",
    "longjmp": """#include <setjmp.h>
        jmp_buf b; int g; void f(int x) { «if (x > 0)|» assert(x > 0); }
        int main(void) { if (setjmp(b)) { f(1 - g); return 0; } g = 1; longjmp(b, 1); }""",
    "a jump into a loop": """int main(void) { int x = 0, y = 0; if (flip()) { y = «0|1»; goto in; }
        while (x < 100) { x++; y++; in:; } assert(x == y); }""",
    "a switch": """int main(void) { int x = any(); switch (x) { case 1: case «2|3»: break; default: x = 0; }
        assert(x >= 0 && x <= 2); }""",
    "a recursive sum": """int add(int m, int n) { return n <= 0 ? m : add(m + 1, n - 1); }
        int main(void) { int m = any(), n = any(); assume(n >= «0|-1»); assert(add(m, n) == m + n); }""",
    "nested recursion": """int f(int x) { return x > 100 ? x - 10 : f(f(x + 11)); }
        int main(void) { int x = any(); assume(x <= «101|102»); assert(f(x) == 91); }""",
    "a check deep in recursion": """void down(int n) { assert(n >= 0); if (n > 0) down(n - «1|2»); }
        int main(void) { down(1001); }""",
    "a table of small arguments": """int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
        int main(void) { int n = any(); assume(n >= «9|8»); assert(fib(n) >= 34); }""",
    "recursion that wraps": """unsigned sum(unsigned n, unsigned m) { return n ? sum(n - 1, m + «1|2») : m; }
        int main(void) { unsigned a = any_unsigned(), b = any_unsigned(); assert(sum(a, b) == a + b); }""",
    "a loop that never ends": """int main(void) { int x = 0; for (;;) { assert(x == 0); x = «-x|!x»; } }""",
    "a stride of few values": """int main(void) { int i = 0, k = any(); assume(0 <= k && k <= 10);
        while (i < «1000 * k|1000 * k - 5») i += k; assert(i == «1000 * k|1000 * k - 5»); }""",
    "parity decides a step": """int main(void) { int i = 0, y = 0;
        while (flip()) { i++; if (i % 2 == 0) y++; } if (i % 2 == «0|1») assert(i == 2 * y); }""",
    "an average": """int main(void) { int n = 0, sum = 0;
        while (flip()) { sum += any() & 255; n++; } if (n) assert(sum / n <= «255|254»); }""",
    "multiplication by doubling": """int main(void) { int a = any(), b = any(), x = a, y = b, z = 0;
        assume(b >= 0); while (y) { if (y % 2 == «1|0») { z += x; y--; } x *= 2; y /= 2; }
        assert(z == a * b); }""",
    "a static written in recursion": """int g, h; void f(int n) { if (n) { f(n - 1); «h|g»++; } }
        int main(void) { f(3); assert(g == 0); }""",
}


def checks(program, kind):
    blocks = [block for function in program.functions.values() for block in function.blocks]
    found = [check for block in blocks for each in block.instructions for check in checks_of(each)]
    return [check for check in dict.fromkeys(found) if check.kind == kind]


def statuses(program, kind="assertion", budget=BUDGETS["normal"], **options):
    wanted = checks(program, kind)
    verdicts = prove(program, "main", wanted, budget, **options)
    return [verdicts[check][0] if check in verdicts else "open" for check in wanted]


@pytest.mark.parametrize("name", TWINS)
def test_the_safe_twin_is_proved(name, compiled):
    assert statuses(compiled(re.sub("«(.*?)\\|.*?»", r"\1", TWINS[name]))) == ["proved"]


@pytest.mark.parametrize("name", TWINS)
def test_the_faulty_twin_stays_open_even_without_trial_runs(name, compiled, monkeypatch):
    monkeypatch.setattr(refutation, "reached", lambda *_: set())
    assert statuses(compiled(re.sub("«.*?\\|(.*?)»", r"\1", TWINS[name])), budget=150_000) == ["open"]


def test_a_check_that_cannot_pass_is_unreachable(compiled):
    program = compiled("int main(void) { int x = any(), y = x; if (x != y) assert(0); }")
    assert statuses(program) == ["unreachable"]


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("division-by-zero", "int a = any(), b = any(); assume(a < b); return 9 / (b - a);", "proved"),
        ("division-by-zero", "int a = any(), b = any(); assume(a <= b); return 9 / (b - a);", "open"),
        ("signed-overflow", "int a = any(), b = any(); assume(a < b); return a + 1;", "proved"),
        ("signed-overflow", "int a = any(), b = any(); assume(a < b); return a + 2;", "open"),
        ("uninitialized", "int c = any(), x; if (c > 0) x = 1; if (c > 5) return x;", "proved"),
        ("uninitialized", "int c = any(), x; if (c > 5) x = 1; if (c > 0) return x;", "open"),
    ],
)
def test_other_kinds_of_check(kind, text, expected, compiled):
    assert statuses(compiled(f"int main(void) {{ {text} }}"), kind)[-1] == expected


def test_shared_statics_are_unknown(compiled):
    program = compiled("int g; int main(void) { assert(g == 0); }")
    assert (statuses(program), statuses(program, shared_statics=True)) == (["proved"], ["open"])


def test_a_check_on_memory_is_given_up_at_once(compiled):
    program = compiled("int a[9]; int main(void) { for (int i = 0; i < 9; i++) assert(a[i] == 0); }")
    before = WORK.steps
    assert statuses(program) == ["open"]
    assert WORK.steps - before < 10_000
