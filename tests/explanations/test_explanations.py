import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import chukji
from benchmarks.explanations.witnesses import outcome_of

DRIVER = Path(__file__).parents[2] / "examples" / "driver"
HEAD = "#include <stdlib.h>\n#include <string.h>\nchar buf[16]; int sense(void); extern volatile int port;\n"


def findings(write, text, **options):
    write({"a.c": HEAD + text})
    report = chukji.check("a.c", entry="f", **options)
    return report, [check for check in report.checks if check.is_open]


def test_the_driver_shows_its_condition_and_a_witness_that_run_replays(command):
    text = command("check", DRIVER).out
    assert "fails only if radio_length == 32\n" in text
    witness = text.split("confirmed: a run fails here with ")[1].split("\n")[0]
    assert witness == "--input radio_status=1 --input radio_length=32"
    replay = command("run", DRIVER, *witness.split())
    assert replay.status == 1 and "radio.c:30:17: error" in replay.out


def test_low_effort_leaves_them_out_and_imports_nothing_of_them():
    code = (
        "import sys, chukji\n"
        f"report = chukji.check({str(DRIVER)!r}, effort='low')\n"
        "[c] = [c for c in report.checks if c.line == 30 and c.is_open]\n"
        "print(c.condition, c.witness, [name for name in sys.modules if 'chukji.explanations' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "None None []\n"


@pytest.mark.parametrize(
    ("text", "condition", "safe"),
    [
        ("void f(int n) { for (int i = 0; i < n; i++) buf[i] = 0; }", "n >= 17", "n <= 16"),
        ("void f(int n) { buf[n] = 0; }", "n < 0 || n >= 16", "n >= 0 && n <= 15"),
        (
            "void f(int n, int s) { if (s == 2 && n > 0) buf[n] = 0; }",
            "n >= 16 && s == 2",
            "n <= 15 || s != 2",
        ),
        (
            "void g(char *p, int k) { p[k] = 0; } void f(unsigned char n) { g(buf + 4, n); }",
            "n >= 12",
            "n <= 11",
        ),
        ("void f(unsigned char a, unsigned char b) { memset(buf + a, 0, b); }", "a + b >= 17", "a + b <= 16"),
        (
            "void f(unsigned a, unsigned b) { memset(buf + a, 0, b); }",
            "a + b >= 17",
            "(long long)a + (long long)b <= 16",
        ),
        ("void f(unsigned char w, unsigned char h) { buf[w * h] = 0; }", "w * h >= 16", "w * h <= 15"),
        ("int f(unsigned n) { return 8 / (n & 3); }", "(n & 3) == 0", "(n & 3) != 0"),
        (
            "int f(unsigned k) { static const int t[] = {4, 0, 2}; return k < 3 ? 8 / t[k] : 0; }",
            "k == 1",
            "k != 1",
        ),
        ("void f(unsigned char n) { for (char *p = buf; p != buf + n; p++) *p = 0; }", "n >= 17", "n <= 16"),
        ("int f(int k) { int x; if (k > 3) x = 1; return x; }", "k <= 3", "k >= 4"),
        ("int f(void) { return 10 / port; }", "port == 0", None),
        ("int f(void) { int a = sense(), b = sense(); return 1 / (a != b); }", "sense == sense'", None),
        ("void f(void) { char *p = malloc(4); *p = 0; }", "malloc == 0", None),
    ],
)
def test_conditions_witnesses_and_safe_inputs(write, text, condition, safe):
    report, [check] = findings(write, text)
    assert (check.condition, report.preconditions.get("f")) == (condition, safe)
    [fault] = chukji.run("a.c", entry="f", input=check.witness).outcome.faults
    assert (fault.check.kind, fault.check.location.column) == (check.kind, check.column)


def test_a_condition_that_says_nothing_is_left_out(write):
    _, [check] = findings(write, "int f(float x) { return (int)x; }")
    assert check.condition is None and check.witness is not None


def test_an_impossible_condition_proves_the_check(write):
    report, alarms = findings(write, "void f(int a, int b) { if ((a ^ b) == 3 && b) buf[(a ^ b) + 12] = 0; }")
    assert not alarms and dict(report.means)["conditions on inputs"] == 2


@pytest.mark.parametrize(
    "text",
    [
        "int g(int n) { return 1 / n; } int (*volatile h)(int);"
        "int f(int n) { h = g; return n ? g(n) : h(0); }",
        "int g(int n, int d) { return n > 0 ? g(n - 1, d - 1) : 1 / d; }"
        "int f(int d) { return d == 2 ? g(2, d) : 0; }",
    ],
)
def test_code_that_is_not_followed_gets_no_condition(write, text):
    [check] = [each for each in findings(write, text)[1] if each.kind == "division-by-zero"]
    assert check.condition is None


def test_the_witness_is_for_the_very_argument_that_fails(write):
    _, alarms = findings(write, "char small[4]; void f(unsigned n) { if (n != 9) memcpy(buf, small, n); }")
    lengths = {check.subject: int(check.witness["n"]) for check in alarms}
    assert lengths["buf"] > 16 and 4 < lengths["small"] <= 16


def test_every_format_shows_them(write, command):
    findings(write, "void f(unsigned n) { buf[n] = 0; }")
    for format in ("text", "sarif", "html", "junit"):
        out = command("check", "a.c", "--entry", "f", "--format", format).out
        assert "fails only if n " in out and "--input n=16" in out and "no check fails from f if n " in out
    document = json.loads(command("check", "a.c", "--entry", "f", "--format", "json").out)
    assert (document["checks"][0]["condition"], document["checks"][0]["witness"]) == ("n >= 16", {"n": "16"})
    assert document["preconditions"] == {"f": "n <= 15"}


def test_while(write):
    write({"a.while": "i := 0; while (i < n) { i := i + 2 }; assert(i != 10)"})
    report = chukji.check("a.while")
    assert (report.checks[0].condition, report.preconditions) == (
        "n >= 9 && n <= 10",
        {"main": "n <= 8 || n >= 11"},
    )
    assert chukji.run("a.while", input=report.checks[0].witness).exit_status == 1


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a compiler")
@pytest.mark.parametrize(
    "text",
    [
        "struct s { int k; struct s *next; };"
        "static int f(struct s *p) { return p && p->k == 7 ? 1 / (p->k - 7) : 0; }",
        "void fill(int *);"
        "int f(void) { int x = 0; fill(&x); return x == 5 && sense() == 3 ? buf[x * 4] : 0; }",
        "int f(void) { int a = port, b = port; return a == 1 && b == 2 ? buf[a + 15] : 0; }",
        "void f(void) { char *p = malloc(4);\nif (p) *(char *)malloc(4) = 0; }",
    ],
)
def test_a_reproducer_fails_at_its_line_under_the_sanitizers(write, text):
    findings(write, text, reproducers="out")
    assert {outcome_of(path) for path in Path("out").glob("*.c")} == {"fail at their line"}


def test_a_witness_that_c_cannot_repeat_gets_a_warning(write):
    report, _ = findings(write, "int f(void) { volatile int x = 1; return 1 / x; }", reproducers="out")
    assert report.warnings == ("a.c:4:46: no reproducer, because the volatile x cannot be set from outside",)


def test_each_value_of_an_undefined_volatile_goes_to_a_read(write):
    write({"a.c": HEAD + "int f(void) { int a = port, b = port; return 10 * a + b; }"})
    assert chukji.run("a.c", entry="f", input={"port": "1,2,3"}).outcome.result == 12


def test_the_verdicts_stand_where_the_interpreter_cannot_start(write):
    report, [check] = findings(write, "int f(int n) { return 1 / n; }", registers=[(1, 1 << 62)])
    assert check.witness is None and "a run cannot hold a range" in report.warnings[0]


def test_a_witness_keeps_to_what_is_assumed_of_a_librarys_callers(write):
    write(
        {
            "a.c": "int *kept; int f(int *p, int k) { int *q = k ? p : kept; return *q; }\nvoid g(int *p) "
            "{ kept = p; }"
        }
    )
    [null] = [
        c for c in chukji.check("a.c", library=True).checks if c.is_open and c.kind == "null-dereference"
    ]
    assert null.witness == {}
    write({"b.c": "int f(const char *s) { static const char t[2]; return s[0] ? t[s[1] != 0 ? 2 : 0] : 0; }"})
    assert [c.witness for c in chukji.check("b.c", library=True).checks if c.is_open and c.witness] == []
