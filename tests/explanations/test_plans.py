import json
from pathlib import Path

import pytest

import chukji
from chukji.plans import read_plan, write_plan

SAMPLES = Path(__file__).with_name("plans")


def open_kinds(plan, **given):
    return [check.kind for check in plan.specialize(input=given).checks if check.is_open]


@pytest.fixture(params=["stored", "fresh"])
def plan(request, tmp_path):
    if request.param == "stored":
        return chukji.load_plan(SAMPLES / "c-1.plan")
    chukji.prepare(SAMPLES / "sample.c", entry="peak", vary="shift", output=tmp_path / "p.plan")
    return chukji.load_plan(tmp_path / "p.plan")


def test_verdicts_follow_the_inputs(plan):
    assert open_kinds(plan) == ["out-of-bounds", "shift"]
    assert open_kinds(plan, count=31, stride="0..2", shift=31) == []
    assert open_kinds(plan, count=32, stride="0..2", shift=31) == ["out-of-bounds"]
    assert open_kinds(plan, count=64, stride=4, shift="0..32") == ["shift"]
    assert open_kinds(plan, count="101..999") == []


def test_a_witness_stays_only_for_inputs_that_include_it(plan):
    [witness] = [c.witness for c in plan.specialize().checks if c.kind == "shift"]
    assert [c.witness for c in plan.specialize(input=witness).checks if c.kind == "shift"] == [witness]
    assert [c.witness for c in plan.specialize(input={"shift": 77}).checks if c.kind == "shift"] == [None]


def test_while_plans(write, command):
    write({"a.while": (SAMPLES / "sample.while").read_text()})
    assert command("prepare", "a.while", "-o", "a.plan").status == 0
    Path("a.while").unlink()
    for path in ("a.plan", SAMPLES / "while-1.plan"):
        for inputs, status in (("n=-7..7", 0), ("n=8", 1), ("r=0..0.49", 0), ("r=1/2", 1)):
            ending = command("specialize", path, "--input", inputs, "--format", "json")
            assert (ending.status, json.loads(ending.out)["summary"]["alarm"]) == (status, status)


def test_strides_in_a_loop_are_told_apart(write):
    write(
        {
            "a.c": "char b[64]; void f(unsigned char n, unsigned char s) {"
            "for (int i = 0; i < n; i++) b[i * s] = 0; }"
        }
    )
    plan = chukji.prepare("a.c", entry="f")
    assert [open_kinds(plan, n=n, s="0..2") for n in (32, 33)] == [[], ["out-of-bounds"]]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("samples=1", "did not treat 'samples' as an input; its inputs are: count, stride, shift"),
        ("count", "expected NAME=VALUE"),
        ("count=x", "'x' is not an integer"),
        ("count=3..1", "the range 3..1 is empty"),
        ("stride=256", "256 is outside [0, 255]"),
    ],
)
def test_bad_inputs(command, given, message):
    ending = command("specialize", SAMPLES / "c-1.plan", "--input", given)
    assert ending.status == 2 and message in ending.err


def test_a_global_is_an_input_only_if_it_varies(write, command):
    write({"a.c": (SAMPLES / "sample.c").read_text()})
    assert command("prepare", "a.c", "--entry", "peak", "-o", "a.plan").status == 0
    assert command("specialize", "a.plan", "--input", "shift=1").status == 2
    ending = command("prepare", "a.c", "--entry", "peak", "--vary", "shif", "-o", "b.plan")
    assert ending.status == 2 and "no global named 'shif'" in ending.err and not Path("b.plan").exists()


def test_a_witness_for_a_varied_global_replays(write):
    options = {"entry": "peak", "vary": "shift"}
    [check] = [c for c in chukji.check(SAMPLES / "sample.c", **options).checks if c.kind == "shift"]
    assert chukji.run(SAMPLES / "sample.c", input=check.witness, **options).exit_status == 1


@pytest.mark.parametrize(
    "key", ["entry", "inputs", "checks", "terms", "returns", "assumptions", "statements"]
)
@pytest.mark.parametrize("junk", [7, [[7]], [["wrap", [0], 1, 1]]])
def test_content_of_another_shape_is_a_damaged_plan(tmp_path, command, key, junk):
    write_plan(str(tmp_path / "p"), "c", {**read_plan(str(SAMPLES / "c-1.plan")).content, key: junk})
    ending = command("specialize", tmp_path / "p")
    assert ending.status == 2 and "the plan is damaged" in ending.err
