import csv
import zipfile

import pytest

import chukji
from benchmarks.corpora.__main__ import main as corpora
from benchmarks.scaling.shapes import SHAPES, generate


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_has_its_size_and_its_fault(write, tmp_path, shape):
    program = generate(shape, 300, tmp_path / "project")
    report = chukji.check(program.files, effort="low")
    assert 300 <= program.lines < 400
    assert ("main.c", program.faulty_line, "alarm") in [(c.file, c.line, c.status) for c in report.checks]


def test_a_loop_task_counts_as_proved_only_if_it_has_assertions_and_they_hold(write, capsys):
    bodies = {"holds": "//@ assert n == n;", "fails": "//@ assert n > 1;", "none": "", "broken": "?"}
    write({"loop-invariant-gen-experiments/README": ""})
    with zipfile.ZipFile("loop-invariant-gen-experiments/dataset.zip", "w") as archive:
        for name, body in bodies.items():
            archive.writestr(f"dataset/loop_invariants/{name}.c", f"int main() {{ int n = 1;\n{body}\n}}")
    corpora([".", "loops", "--effort", "low", "--tsv", "tasks.tsv"])
    out = capsys.readouterr().out
    assert "| finished, of 4 | 3 |" in out and "| proved | 1 |" in out
    with open("tasks.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert [row["task"] for row in rows if row["assertions_hold"] == "1"] == ["holds.c"]
