"""`chukji run` for C."""

import json
import subprocess
from pathlib import Path

import pytest

import chukji
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter
from chukji.frontends.c import Unit, load

HEADERS = "".join(
    f"#include <{name}.h>\n" for name in ("assert", "ctype", "limits", "setjmp", "stdio", "stdlib", "string")
)


@pytest.fixture
def run(write):
    def run_text(text, **options):
        write({"a.c": HEADERS + text + "\n"})
        return chukji.run("a.c", **options).to_json()

    return run_text


def test_the_library_prints_what_the_hosts_does(tmp_path):
    source = Path(__file__).with_name("library.c")
    subprocess.run(["cc", "-w", "-fno-builtin", source, "-lm", "-o", tmp_path / "library"], check=True)
    expected = subprocess.run([tmp_path / "library"], capture_output=True, text=True, check=True).stdout
    assert chukji.run(source).to_text().split("\n") == expected.split("\n")


@pytest.mark.parametrize(
    ("kind", "statements"),
    [
        ("assertion", "assert(n);"),
        ("division-by-zero", "return 1 / n;"),
        ("signed-overflow", "return INT_MIN + n - 1;"),
        ("signed-overflow", "return abs(INT_MIN + n);"),
        ("shift", "return 1 << (n + 32);"),
        ("float-to-int", "return 3e9 + n;"),
        ("null-dereference", "int *p = 0; return *p;"),
        ("null-dereference", 'return strlen(getenv("X"));'),
        ("out-of-bounds", "int a[2] = {0}; return a[n + 2];"),
        ("out-of-bounds", "char s[2] = {1, 2}; return strlen(s);"),
        ("out-of-bounds", 'char s[2]; sprintf(s, "%d", 10);'),
        ("dangling-pointer", "int *p; { int x = 1; p = &x; } return *p;"),
        ("dangling-pointer", "int *p = calloc(1, 4); free(p); return *p;"),
        ("invalid-free", "char *p = malloc(2); free(p + 1);"),
        ("invalid-free", "char *p = malloc(2); free(p); free(p);"),
        ("uninitialized", "int x; return x;"),
        ("uninitialized", "char s[3]; s[0] = 1; s[2] = 0; return strlen(s);"),
        ("uninitialized", "struct { int a : 3, b : 3; } s; s.a = 1; return s.b;"),
        ("invalid-value", "_Bool b; memset(&b, 2, 1); return b;"),
        ("array-size", "int a[n]; return sizeof a;"),
        ("invalid-write", 'char *s = "a"; *s = 0;'),
        ("invalid-write", "const int c = n; *(int *)&c = 2;"),
        ("invalid-call", "int (*g)(int, int) = (int (*)(int, int))f; return g(1, 2);"),
        ("pointer-difference", "int a, b; return &a - &b;"),
        ("library-precondition", "char s[4] = {0}; memcpy(s, s + 1, 2);"),
        ("library-precondition", 'printf("%s", n);'),
        ("library-precondition", "return isalpha(n - 2);"),
    ],
)
def test_it_stops_at_each_kind_of_fault(run, kind, statements):
    result = run(f"int f(int n) {{ {statements} return 0; }}", entry="f")
    assert result["ending"] == "fault"
    assert [(fault["kind"], fault["line"]) for fault in result["faults"]] == [(kind, HEADERS.count("\n") + 1)]


INPUTS = """
volatile int port; extern short setting; int sensor(char *); struct pair { int x, y; };
int f(int n, struct pair *p) {
  char c = 1; int first = port, second = port, read = sensor(&c);
  printf("%d %d %d %d %d %d %d %d", n, p ? p->y : -1, first, second, setting, read, c, !malloc(1));
  return getchar();
}"""


def test_each_sort_of_input_can_be_given(run):
    given = {"n": -3, "p[0].y": 4, "port": "5,6", "setting": 7, "sensor": 8, "sensor:1": 1, "sensor:1[0]": 9}
    result = run(INPUTS, entry="f", input={**given, "malloc": 0, "stdin": "A"})
    assert (result["output"], result["result"], result["stand_ins"]) == ("-3 4 5 6 7 8 9 1", 65, ["sensor"])
    assert run(INPUTS, entry="f")["output"] == "0 0 0 0 0 0 1 0"


def test_a_seeded_run_is_replayed_by_its_inputs(run):
    outputs = set()
    for seed in range(12):
        drawn = run(INPUTS, entry="f", seed=seed)
        assert run(INPUTS, entry="f", input=drawn["inputs"]) == drawn
        outputs.add(drawn["output"])
    assert len(outputs) == 12


def test_no_run_leaves_a_trace_in_the_next(write):
    write({"a.c": "int n = 1, *p = &n, m; long f(void) { int x; ++*p; p = &m; return n + (long)&x; }"})
    interpreter = Interpreter(load([Unit("a.c")], ["f"]))
    assert interpreter.run(Inputs()) == interpreter.run(Inputs())


@pytest.mark.parametrize(
    ("target", "output"),
    [
        ("x86_64-linux-gnu", "4 8 -1 2"),
        ("arm-none-eabi", "4 4 255 2"),
        ("mips-none-elf", "4 4 -1 1"),
        ("msp430", "2 4 255 2"),
    ],
)
def test_it_follows_the_target(run, target, output):
    text = "int main(void) { short s = 0x102; \n"
    text += 'printf("%zu %zu %d %d", sizeof(int), sizeof 1L, (char)-1, *(char *)&s); }'
    assert run(text, target=target)["output"] == output


def test_registers_hold_what_is_written(run):
    text = "int main(void) { *(volatile int *)0x40000010 = 5; return *(volatile int *)0x40000010; }"
    assert run(text, registers=["0x40000000..0x5fffffff"])["result"] == 5
    assert run(text)["ending"] == "fault"


def test_the_arguments_of_main(run):
    assert (
        run("int main(int argc, char **argv) { return argc * atoi(argv[1]); }", input="argv[1]=21")["result"]
        == 42
    )


def test_a_fault_is_shown_after_the_output(write, command):
    write(
        {
            "a.c": "int puts(const char *);\nint g(int n) { return 9 / n; }\n"
            'int f(int n) { puts("hi"); return g(n - 2); }\n'
        }
    )
    status, out, _ = command("run", "a.c", "--entry", "f", "--input", "n=2", "--input", "m=1")
    assert status == 1
    assert out.startswith("hi\na.c:2:") and "[division-by-zero]" in out and "called from f (a.c:3)" in out
    assert "the input m was never used" in out
    status, out, _ = command("run", "a.c", "--entry", "f", "--input", "n=5", "--format", "json")
    assert (status, json.loads(out)["result"]) == (0, 3)


@pytest.mark.parametrize(
    ("text", "reason"),
    [("int main(void) { for (;;); }", "step limit"), ("int main(void) { return main(); }", "nested")],
)
def test_a_limit_gives_status_3(write, command, text, reason):
    write({"a.c": text})
    status, out, _ = command("run", "a.c", "--steps", "200000")
    assert status == 3 and reason in out


@pytest.mark.parametrize(
    ("given", "complaint"), [("n", "NAME=VALUE"), ("n=x", "not an integer"), ("n=256", "outside [0, 255]")]
)
def test_a_bad_input_is_refused(write, command, given, complaint):
    write({"a.c": "int f(unsigned char n) { return n; }"})
    status, _, err = command("run", "a.c", "--entry", "f", "--input", given)
    assert status == 2 and complaint in err
