import shlex
import shutil
import subprocess

import pytest

import chukji
from chukji.cli.arguments import parse
from chukji.cli.commands import SUMMARIES, declarations


def test_compiler_options_may_be_joined_or_separate_and_stand_anywhere(write):
    joined = parse("check", shlex.split("-Iinc a.c -DN=1 -UM -includex.h -std=c99 -fwrapv -m32 -j2 b.c"))
    separate = parse(
        "check", shlex.split("a.c b.c -I inc -D N=1 -U M -include x.h -std=c99 -fwrapv -m32 -j 2")
    )
    assert joined == separate
    assert joined.operands == ["a.c", "b.c"]
    flags = ["-Iinc", "-DN=1", "-UM", "-include", "x.h", "-std=c99", "-fwrapv", "-m32"]
    assert joined.options == {"flags": flags, "jobs": 2}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("chek a.c", "unknown command 'chek'; did you mean 'check'?"),
        ("check a.c --efort low", "unknown option '--efort'; did you mean '--effort'?"),
        ("check a.c --effort max", "--effort 'max': expected one of low, normal, high"),
        ("check a.c --entry", "--entry needs a value"),
        ("check a.c --library=yes", "--library takes no value"),
        ("check a.c -j0", "expected a whole number above 0"),
        ("check a.c --timeout nan", "expected a number of seconds"),
        ("check a.c --registers 9..1", "expected a range of addresses"),
        ("check a.c --enable narowing", "did you mean 'narrowing'?"),
        ("check a.c -o a.c", "would overwrite an input"),
        ("check a.c -o missing/out", "its folder does not exist"),
        ("check a.c b.while", "different languages"),
        ("check notes.txt", "unknown language"),
        ("check missing.c", "missing.c: No such file"),
        ("check", "no C files to analyse"),
        ("check -p .", "no such build database"),
        ("slice a.c", "'slice' does not apply to C programs"),
        ("explain out-of-bound", "did you mean 'out-of-bounds'?"),
        ("completion csh", "one of bash, zsh, fish"),
    ],
)
def test_bad_usage_is_named(write, command, line, message):
    write({"a.c": "int main(void) { return 0; }", "notes.txt": ""})
    status, out, err = command(*line.split())
    assert (status, out) == (2, "")
    assert err.startswith("chukji: error: ") and message in err


@pytest.mark.parametrize("name", SUMMARIES)
def test_help_has_examples_that_parse(command, name):
    status, out, _ = command(name, "--help")
    examples = [example for declared in declarations(name).values() for example in declared.examples]
    assert status == 0 and examples and all(example in out for example in examples)
    flags = {f for c in declarations(name).values() for option in c.options for f in option.flags.split()}
    assert {word for example in examples for word in example.split() if word.startswith("--")} <= flags


def test_version_says_which_core_runs(command):
    assert command("--version").out in (
        f"chukji {chukji.__version__} ({c})\n" for c in ("compiled", "pure Python")
    )


def test_every_public_name_exists():
    assert all(callable(getattr(chukji, name)) for name in chukji.__all__)


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("ch", "check"),
        ("check a.c --eff", "--effort"),
        ("check --effort ''", "low normal high"),
        ("check --format = s", "sarif"),
        ("explain inv", "invalid-free invalid-value invalid-write invalid-call invalid-operand"),
        ("check a", ""),
    ],
)
def test_bash_completes(command, words, offered):
    ask = f"COMP_WORDS=(chukji {words}); COMP_CWORD={len(words.split())}; _chukji; echo ${{COMPREPLY[@]}}"
    shell = subprocess.run(
        ["bash", "-c", command("completion", "bash").out + ask], capture_output=True, text=True
    )
    assert shell.stdout == offered + "\n"
