"""Whatever follows `//@`, the answer is a report or a clear error."""

import random

TOKENS = [
    *("x", "y", "p", "missing", "0", "1", "2147483648", "99999999999999999999999", "1.5", "'a'", '"s"'),
    *(
        "+",
        "-",
        "*",
        "/",
        "%",
        "<<",
        "&",
        "!",
        "<",
        "<=",
        "==",
        "&&",
        "||",
        "==>",
        "<==>",
        "?",
        ":",
        ",",
        "=",
    ),
    *(
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ";",
        "\\true",
        "\\false",
        "\\forall",
        "\\",
        "@",
        "assert",
        "(int)",
        "++",
        "é",
    ),
]
SEEDS = ["x < 3 ==> y != 0", "( x + y ) * 2 >= 0 || \\false", "p [ 0 ] == x ? \\true : ! y", "0 <= x < y"]


def mangled(source):
    words = source.choice(SEEDS).split()
    for _ in range(source.randrange(3)):
        at = source.randrange(len(words))
        words[at : at + source.randrange(2)] = [source.choice(TOKENS)]
    return " ".join(words)


def test_fuzzed_annotations_give_a_result_or_a_message(write, command):
    source = random.Random(1)
    statuses = set()
    for _ in range(300):
        form = source.choice(("//@ assert {};", "/*@ assert {}; */", "//@ assert {}", "/*@ {} */"))
        annotation = form.format(mangled(source))
        write({"a.c": f"int f(int x, int y) {{\n int p[2] = {{0}};\n {annotation}\n return 0;\n}}\n"})
        status, out, err = command("check", "a.c", "--entry", "f", "--effort", "low", "--no-cache")
        assert "internal fault" not in out + err and "Traceback" not in err, annotation
        assert status in (0, 1) or "a.c:" in out + err, annotation
        statuses.add(status)
    assert statuses >= {0, 1, 2}
