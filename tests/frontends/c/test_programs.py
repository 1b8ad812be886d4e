"""Programs that test themselves with assertions: the interpreter must agree with the C compiler."""

import shutil
import subprocess
from pathlib import Path

import pytest

from chukji.frontends.c import Unit, parsing, walking
from chukji.ir.expressions import MAX_DEPTH, Expression, operands
from chukji.ir.printing import show_program

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.c"))
TARGETS = ["x86_64-linux-gnu", "arm-none-eabi", "msp430", "mips-linux-gnu"]
PACKAGE = Path(parsing.__file__).parent
each_program = pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="needs GCC")


@each_program
@pytest.mark.parametrize("target", TARGETS)
def test_program_passes_its_assertions(lower, path, target):
    lowered = lower(path.read_text(), flags=[f"--target={target}"])
    outcome = lowered.run()
    assert "assertion" in lowered.kinds()
    assert (outcome.ending, outcome.faults, outcome.result) == ("returned", (), 0)


@each_program
@needs_gcc
def test_gcc_agrees(path, tmp_path):
    subprocess.run(["gcc", "-w", path, "-o", tmp_path / "program", "-lm"], check=True)
    assert subprocess.run([tmp_path / "program"]).returncode == 0


@each_program
def test_compiled_tree_walk_equals_the_portable_one(path):
    if walking.rows is walking.portable_rows:
        pytest.skip("the tree walk is not compiled here")
    file = parsing.ParsedFile(Unit(str(path)))
    found = walking.declarations(file.handle)
    assert found == walking.portable_declarations(file.handle)
    for cursor in found:
        assert walking.rows(*cursor, file.handle) == walking.portable_rows(*cursor, file.handle)
        assert walking.extent(*cursor, file.handle) == walking.portable_extent(*cursor, file.handle)
    file.dispose()


@pytest.mark.parametrize("target", [*TARGETS, "avr"])
@pytest.mark.parametrize("standard", ["c89", "gnu17", "c23"])
def test_every_header_works_without_the_hosts(lower, target, standard):
    names = [
        path.name for folder in ("libc", "include") for path in sorted((PACKAGE / folder).glob("[a-z]*.h"))
    ]
    names += ["float.h", "limits.h", "stdarg.h", "stdbool.h", "stddef.h", "stdint.h"]
    text = "".join(f"#include <{name}>\n" for name in names)
    text += 'int main(void) { return printf("%" PRId32 " %" PRIx64, INT32_C(70000), UINT64_MAX); }'
    triple = target.replace("x86_64-linux-gnu", "x86_64-none-elf")
    outcome = lower(text, flags=[f"--target={triple}", f"-std={standard}"]).run()
    assert (outcome.output, outcome.faults) == (b"70000 ffffffffffffffff", ())


@pytest.mark.skipif(not Path("/usr/include/unistd.h").exists(), reason="needs the host's headers")
def test_posix_comes_from_the_hosts_headers(lower):
    both = "#include <stdio.h>\n#include <pthread.h>\nint main(void) { return sizeof(ssize_t); }"
    assert lower(both).run().result == 8
    undeclared = "#include <stdlib.h>\nint main(void) { return sizeof realpath(0, 0); }"
    assert lower(undeclared).run().result == 8


HARNESS = """#include <string.h>
#include <chukji.h>
int main(void) {
    char text[8];
    chukji_make_string(text, sizeof text);
    return strlen(text) > 7 || chukji_range(3, 5) < 3 || chukji_range_double(0, 1) > 1;
}"""


@needs_gcc
def test_harness_header_works_under_gcc(tmp_path):
    (tmp_path / "a.c").write_text(HARNESS)
    command = ["gcc", "-Wall", "-Wextra", "-Werror", f"-I{PACKAGE / 'include'}", "a.c"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"]).returncode == 0


def test_harness_header_makes_inputs(lower):
    lowered = lower(HARNESS)
    assert lowered.run(__VERIFIER_nondet_longlong="4").result == 0
    assert lowered.run(__VERIFIER_nondet_longlong="6").ending == "excluded"


def depth(value):
    return 1 + max(map(depth, operands(value)), default=0)


ARMS = "".join(f"if (x == {n}) return {n}; else " for n in range(3000))
LARGE = {
    "terms": (f"int main(void) {{ long x = 1; return {' + '.join(['x'] * 3000)}; }}", 3000),
    "pointers": (
        f"struct s {{ struct s *n; }} s = {{&s}}; int main(void) {{ return !s.n{'[0].n' * 300}; }}",
        0,
    ),
    "else-if": (
        f"int main(void) {{ int x = 2999; {ARMS}; }}",
        2999,
    ),
    "cases": (
        f"int main(void) {{ switch (9999) {{ {''.join(f'case {n}: ' for n in range(10000))} return 1; }} }}",
        1,
    ),
    "table": (f"int t[] = {{ {'1234567890, ' * 90000} }}; int main(void) {{ return t[89999]; }}", 1234567890),
}


@pytest.mark.parametrize("name", LARGE)
def test_large_inputs_are_ordinary(lower, name):
    text, result = LARGE[name]
    lowered = lower(text)
    assert lowered.run().result == result
    parts = [
        getattr(one, part, None)
        for one in lowered.instructions(object)
        for part in ("value", "address", "operation")
    ]
    assert all(depth(part) <= MAX_DEPTH for part in parts if isinstance(part, Expression))


def test_conditions_stay_trees(lower):
    lowered = lower("const int a[4]; int f(int i, int n) { return a[i] < n ? i : 0; }", entries=["f"])
    assert show_program(lowered.program).splitlines() == [
        "const a: [4]i32 = {}",
        "function f(i: i32, n: i32) -> i32",
        "  0:",
        "    # line 1",
        "    check out-of-bounds: i in [0, 3]",
        "    if (i32[(&a + i * 4)] < n) then 1 else 2",
        "  1:",
        "    %1 = i",
        "    goto 3",
        "  2:",
        "    %1 = 0",
        "    goto 3",
        "  3:",
        "    return %1",
    ]
