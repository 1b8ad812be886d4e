"""The worked examples, each with its known answer."""

import json
from random import Random

import pytest

import chukji
from benchmarks.fun_workloads import generated, realistic
from benchmarks.specialization import measure


def four_ways(path, input):
    plans = [chukji.prepare(path, mode=mode).specialize(input) for mode in ("deferred", "sliced")]
    return [way.to_json()["result"] for way in (chukji.flow(path), chukji.flow(path, input=input), *plans)]


@pytest.mark.parametrize(("name", "value"), [("shadowing", 6), ("captured", 1)])
@pytest.mark.parametrize("domain", [None, "constant", "interval", "congruence", "interval,congruence"])
def test_closed_programs(example, name, value, domain):
    assert chukji.run(example(name)).to_json()["result"] == str(value)
    assert chukji.flow(example(name), domain=domain).to_json()["result"]["int"] == {
        "min": value,
        "max": value,
    }


def test_the_table_over_signs_agrees_with_solving_each_environment(example):
    path = example("free_variable")
    table = {row["environment"]["x"]: row for row in chukji.equations(path, all=True).to_json()["table"]}
    assert {sign: row["text"] for sign, row in table.items()} == {
        **dict.fromkeys(["= 0", "> 0", "≥ 0"], "1.."),
        **dict.fromkeys(["< 0", "≤ 0", "≠ 0", "⊤"], "int"),
        "⊥": "∅",
    }
    for sign, input in {"= 0": "0", "> 0": "7", "< 0": "-7", "≠ 0": "-1 | 1", "⊤": "_"}.items():
        assert (
            chukji.flow(path, domain="sign", input={"x": input}).to_json()["result"] == table[sign]["result"]
        )


@pytest.mark.parametrize("domain", [None, "sign"])
def test_a_call_that_never_returns(example, domain):
    flow = chukji.flow(example("diverging"), domain=domain).to_json()
    assert [call["callees"] for call in flow["calls"]] == [["k"], ["k"]]
    assert flow["variables"]["x"]["int"] == {"min": 0, "max": 0}
    assert flow["grammar"][flow["result"]["symbol"]] == []
    assert chukji.check(example("diverging")).returns is None


def test_dead_code_counts_only_without_pruning(example):
    results = [chukji.flow(example("dead_code"), no_prune=flag).to_json()["result"] for flag in (False, True)]
    assert [result["constructors"] for result in results] == [["Live"], ["Dead", "Live"]]


def test_a_mode_chosen_by_the_input(example):
    assert [way["constructors"] for way in four_ways(example("mode"), "Fast")] == [
        ["A", "B"],
        ["A"],
        ["A"],
        ["A"],
    ]


def test_a_function_chosen_by_the_input(example):
    results = [way["constructors"] for way in four_ways(example("config"), "Cfg(Off)")]
    assert results == [["No", "Yes"], ["No"], ["No"], ["No"]]
    found = chukji.slice(example("config"), result="Yes(_)").to_json()
    assert (found["input"], found["bounds"]) == ("Cfg(On, ...)", [])
    demands = {each["text"]: each["must_be"] for each in found["expressions"]}
    assert (demands["input.Cfg"], demands["f"], demands["f ()"]) == ("On", "<fun@2:34>", "Yes(_)")


@pytest.mark.parametrize(
    ("name", "input", "result"),
    [
        ("interpreter", "App(Lam(Binary(Add, Var(0), Num(1))), Num(41))", "Value(Int(42))"),
        (
            "interpreter",
            "App(Fix(If(Binary(Less, Var(0), Num(1)), Num(1),"
            " Binary(Mul, Var(0), App(Var(1), Binary(Sub, Var(0), Num(1)))))), Num(5))",
            "Value(Int(120))",
        ),
        ("interpreter", "Try(Unary(First, Yes), Var(0))", "Value(Fault(NotATuple))"),
        (
            "dispatcher",
            "Arrival(Policy(Guarded, 1500), Frame(Unicast, Vlan(7, Ip4(64, 60, Tcp(22, Syn)))))",
            "Challenge(Ssh)",
        ),
        (
            "pipeline",
            "Job(Config(Cons(Sort, Cons(Differences, Nil)), All, Lenient, Quiet),"
            " Cons(Reading(9), Cons(Missing, Cons(Reading(2), Cons(Reading(4), Nil)))))",
            "Report(Series(Cons(2, Cons(5, Nil))))",
        ),
    ],
)
def test_the_realistic_programs_run(example, name, input, result):
    assert chukji.run(example(name), input=input).to_json()["result"] == result


@pytest.mark.parametrize("workload", [*realistic(), generated(600)], ids=lambda workload: workload.name)
def test_a_sliced_plan_removes_most_of_the_gap(workload, tmp_path):
    measured = measure(workload, 15, tmp_path)
    assert measured.removed("deferred") == 1
    assert 0.9 <= measured.removed("sliced") <= 1


@pytest.mark.parametrize("workload", realistic(), ids=lambda workload: workload.name)
def test_a_deferred_plan_prints_what_solving_from_scratch_does(workload, example):
    plan, random = chukji.prepare(example(workload.name), mode="deferred"), Random(1)
    for input in [workload.draw(random) for _ in range(3)]:
        assert plan.specialize(input).to_json() == chukji.flow(example(workload.name), input=input).to_json()


def test_the_commands_from_source_to_result(example, command, tmp_path):
    source, plan = tmp_path / "a.fun", tmp_path / "a.plan"
    source.write_text(example("config").read_text())
    assert command("run", source, "--input", "Cfg(On)")[:2] == (0, "Yes(())\n")
    assert command("run", source, "--input", "Other").status == 1
    assert command("check", source).status == 1
    assert command("check", source, "--input", "Cfg(_)").status == 0
    assert '"<program>" -> "fun@2:34" [style=dashed]' in command("flow", source, "--format", "dot").out
    assert "X_x ⊇ X14    since X13 ⊇ <fun@2:34>" in command("equations", source).out
    assert "  |              ^^^^^^^^^ On\n" in command("slice", source, "--result", "Yes(_)").out
    assert command("prepare", source, "--mode", "sliced", "-o", plan).status == 0
    source.unlink()
    printed = json.loads(command("specialize", plan, "--input", "Cfg(Off)", "--format", "json").out)
    assert printed["result"]["constructors"] == ["No"]
    assert printed == chukji.load_plan(plan).specialize(input="Cfg(Off)").to_json()
