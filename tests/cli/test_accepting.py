import json
import os
from pathlib import Path

import pytest

import chukji

BASELINE = (Path(__file__).parent / "samples" / "baseline-version-1.json").read_text()
OLD = "unsigned f(unsigned n, unsigned m) {\n    unsigned share = 100 / n;\n    return share;\n}\n"
MOVED = "// A new heading\n\n" + OLD.replace("100 / n;", "100/n; // per user").replace("    ", "\t")
CHECK = ("check", "src/a.c", "--entry", "f")


def test_a_baseline_is_written_as_version_1(write, command):
    write({"src/a.c": OLD})
    assert command(*CHECK, "--write-baseline", "known.json").status == 0
    assert Path("known.json").read_text() == BASELINE


def test_a_baseline_holds_when_lines_move_and_from_another_folder(write, command):
    write({"src/a.c": MOVED, "known.json": BASELINE})
    os.chdir("src")
    status, out, _ = command("check", "a.c", "--entry", "f", "--baseline", "../known.json")
    assert status == 0 and "0 alarms, 0 errors, 1 accepted" in out


def test_only_a_new_alarm_fails(write, command):
    write({"src/a.c": MOVED.replace("return share", "return share / m"), "known.json": BASELINE})
    status, out, _ = command(*CHECK, "--baseline", "known.json")
    assert status == 1 and "src/a.c:5:" in out and "src/a.c:4:" not in out


def test_an_alarm_that_became_an_error_is_new(write, command):
    write({"src/a.c": OLD.replace("{\n", "{\n    n = 0;\n"), "known.json": BASELINE})
    status, out, _ = command(*CHECK, "--baseline", "known.json")
    assert status == 1 and "known.json lists 1 alarm that this run does not have" in out


@pytest.mark.parametrize(
    ("text", "message"),
    [(BASELINE[:40], "not a baseline"), ("[]", "not a baseline"), ('{"version": 2}', "needs a newer chukji")],
)
def test_a_damaged_baseline_is_refused(write, command, text, message):
    write({"src/a.c": OLD, "known.json": text})
    status, _, err = command(*CHECK, "--baseline", "known.json")
    assert status == 2 and message in err


def test_sarif_fingerprints_hold_when_lines_move(write, command):
    def fingerprints(code):
        write({"src/a.c": code})
        results = json.loads(command(*CHECK, "--format", "sarif").out)["runs"][0]["results"]
        return [result["partialFingerprints"] for result in results]

    old = fingerprints(OLD)
    assert len(old) == 1 and fingerprints(MOVED) == old != fingerprints(OLD.replace("/ n", "/ m"))


@pytest.mark.parametrize(
    "lines",
    [
        "return 100 / n; // chukji: accept division-by-zero: callers count at least one",
        "/* chukji: accept division-by-zero: callers count\n   at least one */\n\nreturn 100 / n;",
    ],
)
def test_a_comment_accepts_an_alarm_which_is_still_not_proved(write, lines):
    write({"a.c": f"unsigned f(unsigned n) {{\n{lines}\n}}"})
    report = chukji.check("a.c", entry="f")
    assert [(c.status, c.accepted) for c in report.accepted] == [("alarm", "callers count at least one")]
    assert (report.exit_status, report.warnings) == (0, ())
    assert sum(report.summary.values()) == len(report.checks) - 1


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("return 1 / n; // chukji: accept division-by-zero", "a.c:1: no reason given"),
        ("return 1 / n; // chukji: accept shift: fine", "a.c:1: stale comment"),
        ("return 1 / n; // chukji: accept this", "a.c:1: 'this' is no kind of check"),
        ("return 1 / n + 1 / m; // chukji: accept division-by-zero: only one", ""),
        ('return sizeof "// chukji: accept division-by-zero: in a string" / n;', ""),
    ],
)
def test_a_comment_accepts_no_more_than_it_says(write, line, warning):
    write({"a.c": f"unsigned f(unsigned n, unsigned m) {{ {line}\n}}"})
    report = chukji.check("a.c", entry="f")
    assert report.summary["alarm"] == 1
    assert [text[: len(warning)] for text in report.warnings] == ([warning] if warning else [])


def test_a_stale_comment_is_found_in_a_file_without_checks(write):
    write({"src/a.c": "// chukji: accept shift: old\nint main(void) { return 0; }"})
    assert chukji.check("src").warnings == ("src/a.c:1: stale comment: line 2 has no shift alarm to accept",)


def test_comments_are_read_once_however_the_path_is_spelt(write):
    write({"src/a.c": "unsigned f(int n) { return 1u << n; } // chukji: accept shift: small"})
    report = chukji.check("./src//a.c", entry="f")
    assert (len(report.accepted), report.warnings) == (1, ())
