"""Many files, and bad input."""

import pytest

from chukji.errors import InputError
from chukji.frontends.c import Unit, load
from chukji.frontends.c.programs import Programs
from chukji.ir.printing import show_program

MAIN = "int f(void); int main(void) { return f(); }\n"


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        (
            MAIN + "static int g(void) { return 1; }",
            "static int g(void) { return 2; } int f(void) { return g(); }",
            2,
        ),
        ("int x; int main(void) { return x; }", "int x = 3;", 3),
        ("static int x; int main(void) { int x = 1; { extern int x; return x; } }", "int y;", 0),
        ("extern int t[]; int main(void) { return t[1]; }", "int t[] = {1, 4};", 4),
        (MAIN + "inline int f(void) { return 5; }", "inline int f(void) { return 5; }", 5),
        (MAIN + "__attribute__((weak)) int f(void) { return 1; }", "int f(void) { return 6; }", 6),
        (MAIN + "#pragma weak f\nint f(void) { return 1; }", "int f(void) { return 6; }", 6),
        ('int g(void) __asm__("f"); int main(void) { return g(); }', "int f(void) { return 7; }", 7),
        (
            "int x; int main(void) { return x; }",
            "extern int x; __attribute__((constructor)) void c(void) { x = 8; }",
            8,
        ),
    ],
)
def test_names_are_resolved(lower, first, second, result):
    assert lower(first, second).run().result == result


@pytest.mark.parametrize("declaration", ["void hook(void)", "extern int hook"])
def test_undefined_weak_symbol_may_be_null(lower, declaration):
    assert lower(declaration + " __attribute__((weak)); int main(void) { return !&hook; }").results() == {
        0,
        1,
    }


def test_type_generic_mathematics_picks_the_function(lower):
    functions = lower(
        "#include <tgmath.h>\nint main(void) { return sqrt(4.0f) + fabs(1); }"
    ).program.functions
    assert sorted(key for key, function in functions.items() if not function.blocks) == ["fabs", "sqrtf"]


def test_main_may_take_any_parameters(lower):
    assert lower("int main(long a, int b, int c, int d) { return d; }").run(d="4").result == 4


def test_declaration_larger_than_the_definition_is_checked(lower):
    assert lower("extern long x; int main(void) { return x; }", "char x;").faults() == ["out-of-bounds"]


@pytest.mark.parametrize(("rank", "result"), [(1, 2), (-1, 1)])
def test_higher_rank_wins(lower, rank, result):
    lowered = lower(MAIN + "int f(void) { return 1; }", "int f(void) { return 2; }", ranks=(0, rank))
    assert lowered.run().result == result


def test_only_what_is_reachable_is_lowered(lower):
    text = "int used, unused; static int g(void) { return used; } int f(void) { return g(); } void h(void) {}"
    program = lower(text, entries=["f"]).program
    assert (list(program.functions), [v.name for v in program.statics]) == (["f", "g@0"], ["used"])
    assert lower(text, entries=None).program.entries == ["f", "h"]


def test_parallel_parsing_changes_nothing(lower):
    alone = lower(MAIN, "int g(void); int f(void) { return g(); }", "int g(void) { return 1; }").program
    together = load([Unit(f"{name}.c") for name in "abc"], ["main"], jobs=3)
    assert show_program(together) == show_program(alone)


def test_relative_paths_start_from_the_units_directory(tmp_path):
    (tmp_path / "headers").mkdir()
    (tmp_path / "headers/h.h").write_text("int main(void) { /*@ assert 1; */ }")
    (tmp_path / "a.c").write_text("#include <h.h>")
    program = load([Unit("a.c", ["-Iheaders"], str(tmp_path))], ["main"])
    assert program.functions["main"].location.file == str(tmp_path / "headers/h.h")
    assert "assertion" in show_program(program)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["int main(void) {\n  return 1 +;\n}"], "a.c:2:13: expected expression"),
        (['#include "gone.h"'], "a.c:1:10: 'gone.h' file not found"),
        (["int mian(void) {}"], "the entry 'main' is not defined in a.c; did you mean 'mian'"),
        ([""], "the entry 'main' is not defined"),
        (["int main;"], "a.c:1:5: 'main' is not a function"),
        (["int main(void) {} int x = 1;", "int x = 2;"], "b.c:1:5: 'x' is defined twice, also at a.c:1:23"),
        ([MAIN, "int f;"], "a.c:1:5: 'f' is defined as a variable, at b.c:1:5"),
        (["int main(void) {\n//@ assert y;\n}"], "a.c:2:12: use of undeclared identifier 'y'"),
        (
            [f"int main(void) {{ int x; {'x = ' * 50_001} 0; }}"],
            "nested deeper than the limit of 50,000",
        ),
        ([f"int x = {'(' * 3000}1{')' * 3000};"], "nesting level exceeded maximum of 2048"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_the_cause_and_the_place(lower, texts, message):
    with pytest.raises(InputError) as raised:
        lower(*texts)
    assert message in str(raised.value)


@pytest.mark.parametrize("flag", ["--target=nonsense", "-std=c1234"])
def test_unknown_flag_is_named(lower, flag):
    with pytest.raises(InputError, match=flag.partition("=")[2]):
        lower(MAIN, flags=[flag])


def test_files_for_different_targets_are_refused(lower):
    lower(MAIN, "int f(void) { return 1; }")
    with pytest.raises(InputError, match=r"b\.c is compiled for msp430"):
        load([Unit("a.c"), Unit("b.c", ["--target=msp430"])], ["main"])


def test_a_library_file_that_one_entry_needs_brings_its_constructor_to_all(write):
    write(
        {
            "a.c": "void f(void); void plain(void) {} void caller(void) { f(); }",
            "used.c": "void f(void) {} __attribute__((constructor)) void early(void) {}",
            "unused.c": "__attribute__((constructor)) void never(void) {}",
        }
    )
    units = [Unit("a.c"), Unit("used.c", rank=-1), Unit("unused.c", rank=-1)]
    programs = Programs(units, [["plain"], ["caller"]], (), 1, uses_cache=False)
    assert [programs.load(number)[0].constructors for number in (0, 1)] == [["early"], ["early"]]
