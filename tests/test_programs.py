"""Each file under programs/ is a regression test. It must get the marked verdicts and no other alarm.

    int ratio(int n) { return 100 / n; }  // expect: alarm division-by-zero

A line `// options: {"entry": "f"}` gives keywords of `chukji.check`, and `// returns: 0..3` the result.
"""

import json
import re
from pathlib import Path

import pytest

import chukji

FOLDER = Path(__file__).parent / "programs"
PROGRAMS = sorted(FOLDER.rglob("*.c"))


def marked(text):
    return {
        (number, *verdict.split())
        for number, line in enumerate(text.splitlines(), 1)
        for verdicts in re.findall(r"// expect: (.*)", line)
        for verdict in verdicts.split(",")
    }


def options_of(text):
    given = re.search(r"// options: (.*)", text)
    return json.loads(given[1]) if given else {}


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: str(path.relative_to(FOLDER)))
def test_verdicts(path):
    text = path.read_text()
    report = chukji.check([path], no_cache=True, **options_of(text))
    assert report.obstacles == ()
    expected = marked(text)
    found = {
        (check.line, check.status, check.kind)
        for check in report.checks
        if check.is_open or (check.line, check.status, check.kind) in expected
    }
    assert sorted(found) == sorted(expected)
    returns = re.search(r"// returns: (-?\d+)\.\.(-?\d+)", text)
    if returns:
        assert tuple(report.returns) == (int(returns[1]), int(returns[2]))


@pytest.mark.parametrize(
    "options",
    [{"effort": "low"}, {"effort": "high"}, {"domain": "sign"}, {"domain": "octagon,congruence"}],
    ids=str,
)
@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: str(path.relative_to(FOLDER)))
def test_no_setting_loses_a_fault(path, options):
    """A marked alarm is a real fault, unless its line says `false alarm`."""
    text = path.read_text()
    lines = text.splitlines()
    report = chukji.check([path], no_cache=True, **{**options_of(text), **options})
    faults = {
        (line, kind)
        for line, status, kind in marked(text)
        if status in ("alarm", "error") and "false alarm" not in lines[line - 1]
    }
    assert faults <= {(check.line, check.kind) for check in report.checks if check.is_open}
