import json
import re
from pathlib import Path

import pytest

import chukji
from chukji.report.explanations import explanations
from chukji.report.findings import HEADLINES

ROOT = Path(__file__).parents[2]
RATIO = """\
static int ratio(int total, unsigned char count) {
\treturn /* 평균 값 */ total / count;
}
int main(int argc, char **argv) {
    return ratio(100, argc);
}
"""


def findings(report):
    return [(c.file, c.line, c.kind) for c in report.checks if c.is_open]


def test_an_alarm_shows_its_line_its_values_and_its_calls(write, command):
    write({"ratio.c": RATIO})
    status, out, err = command("check", "ratio.c")
    heading, line, carets, call, *_ = out.split("\n")
    assert (status, err) == (1, "")
    assert re.fullmatch(r"ratio\.c:2:\d+: alarm: divisor may be zero \[division-by-zero\]", heading)
    assert line == "    2 |     return /* 평균 값 */ total / count;"
    assert "^" in carets and "[0, 255]" in carets
    assert call == "  called from main (ratio.c:5)"


def test_python_and_json_give_the_same_checks(write, command):
    write({"ratio.c": RATIO})
    assert command("check", "ratio.c", "--format", "json", "-o", "out.json") == (1, "", "")
    listed = json.loads(Path("out.json").read_text())["checks"]
    report = chukji.check(Path("ratio.c"), no_cache=True)
    assert sorted((c["line"], c["column"], c["kind"], c["status"]) for c in listed) == sorted(
        (c.line, c.column, c.kind, c.status) for c in report.checks
    )


def test_a_safe_program_gives_status_0(write, command):
    write({"ratio.c": RATIO.replace("argc);", "argc | 1);")})
    status, out, _ = command("check", "ratio.c")
    assert status == 0 and "0 alarms, 0 errors" in out and "reached (100%)" in out


@pytest.mark.parametrize(
    ("files", "place", "cause"),
    [
        ({"a.c": "int main(void) {\n  return 0\n}"}, "a.c:2:", "expected ';'"),
        ({"a.c": '\n#include "board.h"\n'}, "a.c:2:", "board.h"),
        ({"a.c": "int start(void) { return 0; }"}, "", "main"),
        ({"a.c": "int n = 1; int main(void) { return n; }", "b.c": "\nint n = 2;"}, "b.c:2", "'n'"),
    ],
)
def test_bad_input_gives_status_2_with_cause_and_place(write, command, files, place, cause):
    write(files)
    status, out, err = command("check", *files)
    assert (status, out) == (2, "") and place in err and cause in err


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("cp949", "\r\n"), ("utf-8", "\r")]
)
def test_findings_are_the_same_however_source_and_headers_were_saved(write, encoding, newline):
    def places(encoding, newline):
        texts = {"내 소스/a.c": '#include "ratio.h"', "내 소스/ratio.h": RATIO.rstrip()}
        write({name: text.replace("\n", newline).encode(encoding) for name, text in texts.items()})
        return [(c.file, c.line, c.column, c.width) for c in chukji.check("내 소스").checks if c.is_open]

    plain = places("utf-8", "\n")
    assert [place[:2] for place in plain] == [("내 소스/ratio.h", 2)]
    assert places(encoding, newline) == plain


def test_invariants_show_values_and_dead_code(write, command):
    write({"a.c": "int f(unsigned char n) {\n  if (n > 300)\n    return 1;\n  return n;\n}\n"})
    status, out, _ = command("invariants", "a.c", "--entry", "f")
    assert status == 0
    assert "    // unreachable\n    return 1;\n  // n in [0, 255]\n  return n;" in out


def test_flow_resolves_function_pointers(write, command):
    code = (
        "void on(void) {} void off(void) {} void spare(void) {}\nvoid (*table[])(void) = {on, off, spare};\n"
    )
    write({"a.c": code + "int main(int argc, char **argv) { table[argc & 1](); }"})
    (call,) = json.loads(command("flow", "a.c", "--format", "json").out)["calls"]
    assert (call["function"], call["line"], call["callees"]) == ("main", 3, ["off", "on"])
    assert '"main" -> "on" [style=dashed];' in command("flow", "a.c", "--format", "dot").out


def test_the_driver_example_has_one_fault_and_its_fix_has_none(write):
    write({path.name: path.read_text() for path in (ROOT / "examples" / "driver").glob("*.[ch]")})
    assert findings(chukji.check(".")) == [("radio.c", 30, "out-of-bounds")]
    write({"radio.c": Path("radio.c").read_text().replace("length > FRAME_SIZE", "length >= FRAME_SIZE")})
    assert chukji.check(".").exit_status == 0


@pytest.mark.parametrize("kind", HEADLINES)
def test_each_explained_example_has_its_fault_and_each_fix_has_none(write, kind):
    explanation = explanations()[kind]
    example, fix = (f"{name}.{explanation.language}" for name in ("example", "fix"))
    write({example: explanation.example, fix: explanation.fix})
    options = {"entry": "f"} if explanation.language == "c" else {}
    if "--enable" in explanation.to_markdown():
        assert findings(chukji.check(example, **options)) == []
        options["enable"] = kind
    assert {found for _, _, found in findings(chukji.check(example, **options))} == {kind}
    assert chukji.check(fix, **options).exit_status == 0


def test_the_manual_has_each_explanation():
    manual = (ROOT / "docs" / "checks.md").read_text()
    for kind, explanation in explanations().items():
        assert f"## `{kind}`\n\n{explanation.to_markdown()}" in manual
