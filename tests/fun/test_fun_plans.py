"""Plans as files."""

import json
from pathlib import Path
from random import Random

import pytest

import chukji
from chukji.plans import read_plan, write_plan

SAMPLES = Path(__file__).parent / "plans"
MODES = ["sliced", "deferred"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("input", "constructors", "most"),
    [
        ("Job(Add, Cons(1, Nil), 4)", [], 5),
        ("Job(Keep, Nil, 4)", ["Small"], None),
        ("Job(Keep, L, 50) where L = Nil | Cons(_, L)", ["Large"], None),
    ],
)
def test_stored_plans_of_version_1_still_read(mode, input, constructors, most):
    flow = chukji.specialize(SAMPLES / f"{mode}-1.plan", input=input).to_json()
    assert flow == chukji.flow(SAMPLES / "sample.fun", input=input, k=1).to_json()
    assert (flow["result"]["constructors"], (flow["result"]["int"] or {}).get("max")) == (constructors, most)


@pytest.mark.parametrize("mode", MODES)
def test_a_loaded_plan_is_not_changed_by_its_inputs(mode):
    plan = chukji.load_plan(SAMPLES / f"{mode}-1.plan")
    first = plan.specialize("Job(Keep, Nil, 4)")
    before = first.to_json()
    assert plan.specialize().to_json() == chukji.flow(SAMPLES / "sample.fun", k=1).to_json()
    assert first.to_json() == plan.specialize("Job(Keep, Nil, 4)").to_json() == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: b"", "truncated"),
        (lambda data: data.replace(b"Keep", b"Kelp"), "damaged (its checksum does not match)"),
        (lambda data: data.replace(b'"version": 1', b'"version": 99'), "unknown version 99"),
        (lambda data: b"\x80\x04pickle", "not a plan"),
    ],
)
def test_a_spoilt_plan_is_refused_with_the_reason(command, tmp_path, spoil, message):
    path = tmp_path / "plan"
    path.write_bytes(spoil((SAMPLES / "sliced-1.plan").read_bytes()))
    status, out, err = command("specialize", path, "--input", "A")
    assert (status, out) == (2, "")
    assert message in err


def test_a_failed_preparation_leaves_the_old_plan(command, program, tmp_path):
    path = tmp_path / "plan"
    path.write_text("old")
    assert command("prepare", program("let"), "-o", path).status == 2
    assert path.read_text() == "old"


@pytest.mark.parametrize("mode", MODES)
def test_fuzzed_bytes_are_refused(command, tmp_path, mode):
    data, random, path = (SAMPLES / f"{mode}-1.plan").read_bytes(), Random(0), tmp_path / "plan"
    for _ in range(60):
        at = random.randrange(len(data) - 2)
        path.write_bytes(data[:at] + random.choice([b"", b"\xff" + data[at + 1 :], b"7" + data[at:]]))
        status, _, err = command("specialize", path)
        assert status == 2
        assert "truncated" in err or "damaged" in err or "unknown version" in err


@pytest.mark.parametrize("mode", MODES)
def test_fuzzed_content_with_a_right_checksum_gives_a_result_or_a_message(command, tmp_path, mode):
    text, random, path = (
        json.dumps(read_plan(str(SAMPLES / f"{mode}-1.plan")).content),
        Random(0),
        tmp_path / "plan",
    )
    statuses = set()
    for attempt in range(200):
        content = json.loads(text)
        places = [(content, key) for key in content]
        for owner, key in places:
            part = owner[key]
            if isinstance(part, list | dict):
                places += [(part, each) for each in (part if isinstance(part, dict) else range(len(part)))]
        owner, key = random.choice(places)
        owner[key] = random.choice(
            [None, -1, -5, 0, 2, random.randrange(60), 10**30, 1e300, "", "x", [], [[]], {}]
        )
        write_plan(str(path), "fun", content)
        status, _, err = command("specialize", path, "--format", random.choice(["text", "json", "dot"]))
        assert status == 0 or (status == 2 and "damaged" in err), (attempt, err)
        statuses.add(status)
    assert statuses == {0, 2}
