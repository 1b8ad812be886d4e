"""Each fault has a check, in the right place, and what cannot fail has none."""

import pytest

from chukji.ir.checks import ON_REQUEST
from chukji.ir.instructions import Assumption, Input, Unsupported

HEAD = """#include <assert.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
struct s { int a[2], b; }; struct tail { int n, a[1]; };
int silent(void) {}
_Noreturn void liar(void) {}
long take(int n, ...) { va_list list; va_start(list, n); return va_arg(list, long); }
jmp_buf buffer;
int old();
int main(void) { int zero = 0, one = 1, two = 2, most = INT_MAX, *null = 0, *p, a[2] = {0}; struct s s = {0};
"""
TAIL = "\nreturn 0; }\nint old(int n) { return n; }"

FAULTS = {
    "one / zero;": "division-by-zero",
    "1 % 0;": "division-by-zero",
    "most++;": "signed-overflow",
    "INT_MAX + 1;": "signed-overflow",
    "-(-most - 1);": "signed-overflow",
    "(-most - 1) % -one;": "signed-overflow",
    "unsigned short u = 65535; u * u;": "signed-overflow",
    "while (most++ > 0) break;": "signed-overflow",
    "one << 31;": "signed-overflow",
    "one >> 32;": "shift",
    "-one << 1;": "shift",
    "char c = 1; c <<= -1L;": "shift",
    "(unsigned char)256.0;": "float-to-int",
    "one += 1e10;": "float-to-int",
    "*null;": "null-dereference",
    "((struct s *)null)->b = 1;": "null-dereference",
    "a[two];": "out-of-bounds",
    "s.a[two] = 1;": "out-of-bounds",
    "p = &a[3];": "out-of-bounds",
    "p = a; p[two];": "out-of-bounds",
    "struct tail t; t.a[one] = 0;": "out-of-bounds",
    "int v[two][two]; v[0][two] = 0;": "out-of-bounds",
    "{ int inner; p = &inner; } *p = 1;": "dangling-pointer",
    "for (;;) { int inner; p = &inner; break; } *p = 1;": "dangling-pointer",
    "{ int inner; p = &inner; goto out; } out: *p = 1;": "dangling-pointer",
    "if (one) p = (int[]){1}; *p = 1;": "dangling-pointer",
    "p = 0; back: if (p) *p = 1; int v[one]; p = v; goto back;": "dangling-pointer",
    "if (setjmp(buffer)) *null = 1; else longjmp(buffer, 1);": "null-dereference",
    "int x; if (zero) x = 1; one = x;": "uninitialized",
    "int x = x;": "uninitialized",
    "goto past; int x = 1; past: one = x;": "uninitialized",
    "for (;; zero++) switch (zero) { int x; case 0: x = 1; break; case 1: return x; }": "uninitialized",
    "struct s t, u = t; one = u.b;": "uninitialized",
    "static struct s kept; struct s t; kept = t; one = kept.b;": "uninitialized",
    "one = silent();": "uninitialized",
    "int (*f)(void) = silent; one = f();": "uninitialized",
    "if (setjmp(buffer)) return two; two = 3; longjmp(buffer, 1);": "uninitialized",
    "_Bool b; *(char *)&b = 2; one = b;": "invalid-value",
    "int v[zero];": "array-size",
    '"abc"[0] = 1;': "invalid-write",
    "static const int c = 1; *(int *)&c = 2;": "invalid-write",
    "old(1, 2);": "invalid-call",
    "((int (*)(void))abs)();": "invalid-call",
    "liar();": "invalid-call",
    "goto *(void *)a; unused: p = &&unused;": "invalid-call",
    "a - &one;": "pointer-difference",
    "a < &one;": "pointer-difference",
    "take(0);": "library-precondition",
    "take(0, 1);": "library-precondition",
    "assert(one && zero);": "assertion",
    "__builtin_unreachable();": "assertion",
    "void reach_error(void); reach_error();": "assertion",
    "//@ assert 0 < two < 2;": "assertion",
    "/*@ assert one ==> zero; */": "assertion",
}
ON_REQUEST_FAULTS = {
    "0u - one;": "unsigned-overflow",
    "char c = most;": "narrowing",
    "1.0 / zero;": "float-non-finite",
    "*(int *)((char *)a + 1);": "misaligned",
    "p = a + 3;": "pointer-arithmetic",
}
HARMLESS = [
    "p = &a[two]; p = &*null; one = sizeof *null; silent();",
    "int x; (void)x;",
    "int rows[2][2]; p = rows[two];",
    "struct tail *t = malloc(100); if (t) t->a[5] = 1;",
    "if (!setjmp(buffer)) longjmp(buffer, 1); one = two;",
    "zero && one / zero; one ? 0 : *null;",
]


@pytest.mark.parametrize("code", FAULTS)
def test_fault(lower, code):
    assert lower(HEAD + code + TAIL).faults() == [FAULTS[code]]


@pytest.mark.parametrize("code", ON_REQUEST_FAULTS)
def test_fault_on_request(lower, code):
    assert lower(HEAD + code + TAIL).faults() == []
    assert lower(HEAD + code + TAIL, enabled=ON_REQUEST).faults() == [ON_REQUEST_FAULTS[code]]


@pytest.mark.parametrize("code", HARMLESS)
def test_no_fault(lower, code):
    outcome = lower(HEAD + code + TAIL).run()
    assert (outcome.ending, outcome.faults) == ("returned", ())


def test_what_cannot_fail_has_no_check(lower):
    text = "int g, t[2]; int f(char a) { int x; if (a) x = g; else x = t[1]; return x ? a * a : x / 2; }"
    assert lower(text, entries=["f"]).kinds() == []


def test_wrapping_leaves_only_the_division(lower):
    lowered = lower("int f(int a) { return (a + 1 << 1) / -1; }", entries=["f"], flags=["-fwrapv"])
    assert [check.subject for check in lowered.checks()] == ["(a + 1 << 1) / -1"]


def test_each_volatile_read_is_an_input(lower):
    lowered = lower("volatile struct { int a[2]; } port; int main(void) { return port.a[1] ^ port.a[1]; }")
    assert [one.name for one in lowered.instructions(Input)] == ["port.a[1]", "port.a[1]"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_columns_count_characters(lower, tmp_path, encoding, ending):
    header = f"int a[2];{ending}int f(int i) {{ /* é */ return a[i]; }}"
    (tmp_path / "h.h").write_bytes(header.encode(encoding))
    text = f'#include "h.h"{ending}int g(int n) {{ /*@ assert n; */ /* déjà */ return f(9 / n); }}'
    checks = lower(text.encode(encoding), entries=["g"]).checks()
    assert [(*check.location, check.subject, check.container) for check in checks] == [
        ("a.c", 2, 27, 1, "n", ""),
        ("a.c", 2, 57, 1, "n", ""),
        ("h.h", 2, 33, 1, "i", "a"),
    ]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_line_comment_ends_with_its_line(lower, ending):
    lines = ["int main(void) { // one", "//@ assert 1; \\", "assert 2;", "return __LINE__; }"]
    lowered = lower(ending.join(lines))
    assert (lowered.kinds(), lowered.run().result) == (["assertion", "assertion"], 4)


def test_check_in_a_macro_is_placed_where_it_is_used(lower):
    (check,) = lower(
        "#define NEXT(x) ((x) + 1)\nint f(int n) {\n  return NEXT(n);\n}", entries=["f"]
    ).checks()
    assert (check.location.line, check.location.column) == (3, 10)


@pytest.mark.parametrize(
    ("text", "construct"),
    [
        ("typedef int v __attribute__((vector_size(8))); v a; int main(void) { a + a; }", "vector"),
        ('int main(void) { asm goto("jmp %l0" :::: out); out: ; }', "asm goto"),
        ("int main(void) { /*@ assert main(); */ }", "a call"),
        ("int main(void) { /*@ assert \\valid(0); */ }", "\\valid"),
        (
            'int main(void) {} void *p __attribute__((section(".init_array"))) = main;',
            "init_array",
        ),
        (
            'struct __attribute__((scalar_storage_order("big-endian"))) s {}; int main() {}',
            "storage_order",
        ),
        (
            'void *g() { return 0; } void f() __attribute__((ifunc("g"))); int main() { f(); }',
            "ifunc",
        ),
    ],
)
def test_what_is_not_modelled_is_named(lower, text, construct):
    lowered = lower(text)
    assert construct in lowered.instructions(Unsupported)[0].construct
    assert lowered.run().ending == "unsupported"


def test_assembly_gives_its_outputs_any_value(lower):
    lowered = lower('int main(void) { int x = 1; asm("inc %0" : "+r"(x)); return x; }')
    assert lowered.run(x="7").result == 7
    assert "inline assembly at a.c:1" in lowered.instructions(Assumption)[0].text
