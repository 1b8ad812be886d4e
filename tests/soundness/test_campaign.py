"""A seeded slice of the campaign, and proof that its oracles can fail."""

import os
import shutil
import subprocess
import sys

import pytest

from chukji.memory import integers
from soundness import campaign, csmith, generator, native, trial
from soundness.campaign import examine, shrunk
from soundness.cases import Case, case
from soundness.generator import PRELUDE

pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="GCC is the oracle")

_BATCH = 35


def findings(cases):
    """At low effort, as a few programs take seconds to refine. Strained passes use the other means."""
    cases = [each._replace(effort="low") for each in cases]
    return [f"{each.case.name}: {finding}" for each in examine(cases) for finding in each.findings]


@pytest.mark.parametrize("first", range(0, 4 * _BATCH, _BATCH))
def test_own_programs(first):
    assert findings([case(f"own-{seed}") for seed in range(first, first + _BATCH)]) == []


@pytest.mark.skipif(not csmith.safe_arithmetic(), reason="Csmith is not installed")
def test_csmith_programs():
    assert findings([case(f"csmith-{seed}") for seed in range(5)]) == []


def program(statements, is_native=False):
    source = (
        f"{PRELUDE}int main(void) {{\n  int n = input() % 4, spare = 1;\n  spare++;\n  {statements}\n}}\n"
    )
    return Case("own-0", source, effort="low", inputs=((0,), (3,)), is_native=is_native)


def titles(case):
    return {finding.title for finding in examine([case])[0].findings}


@pytest.mark.parametrize(
    ("lie", "statements", "title"),
    [
        ("proved", "return 6 / n;", "division-by-zero failed, but is proved"),
        ("unreachable", "return 6 / n;", "division-by-zero passed, but is unreachable"),
        ("error", "return 6 / n;", "division-by-zero passed, but is error"),
        ("proved", "if (n) { PROBE; }", "assertion failed, but is proved"),
        ("proved", "int a[3] = {0}, *p = a; return p[n];", "the sanitizers' fault is not flagged"),
    ],
)
def test_a_wrong_status_is_noticed(monkeypatch, lie, statements, title):
    def lying(*arguments):
        report = analyse(*arguments)
        return report._replace(checks=tuple(check._replace(status=lie) for check in report.checks))

    analyse = trial.analyse
    assert titles(program(statements, is_native=True)) == set()
    monkeypatch.setattr(trial, "analyse", lying)
    assert title in titles(program(statements, is_native=True))


def test_a_wrong_value_is_noticed_and_shrunk(monkeypatch):
    def lying(program, settings):
        def watch(number, snapshots):
            for snapshot in snapshots.values():
                snapshot.values.update({v: integers.ZERO for v in snapshot.values if v.name == "shown"})
            settings.watch(number, snapshots)

        return analyse(program, settings._replace(watch=settings.watch and watch))

    analyse = trial.analyse
    monkeypatch.setattr(trial, "analyse", lying)
    failing = program("SHOW(n);")
    (finding,) = examine([failing])[0].findings
    assert finding.title == "a value is not contained"
    smaller = shrunk(failing, finding)
    assert smaller.findings and "spare++" not in smaller.case.source


def test_a_difference_from_gcc_is_noticed(monkeypatch):
    def other_program(batch):
        return execute(
            [(case._replace(source=case.source.replace("n + 1", "6 / n")), runs) for case, runs in batch]
        )

    execute = native.execute
    monkeypatch.setattr(campaign.native, "execute", other_program)
    assert titles(program("SHOW(n + 1);", is_native=True)) >= {"the output differs", "only GCC's build fails"}


def test_the_report_is_the_same_under_any_hash_seed(tmp_path):
    for seed in range(0, 120, 15):
        (tmp_path / f"{seed}.c").write_text(generator.generate(seed, ("alone",)))
    script = (
        "import chukji, glob\n"
        "for path in sorted(glob.glob('*.c')):\n"
        "    print(chukji.check(path, no_cache=True, observe=True), chukji.run(path, seed=1).to_json())"
    )
    first, second = (
        subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env={**os.environ, "PYTHONHASHSEED": seed},
            capture_output=True,
            check=True,
        ).stdout
        for seed in ("1", "2")
    )
    assert first == second and first.count(b"status='alarm'") > 10
