"""The solver, the checks and the slices."""

import os
import subprocess
import sys

import pytest

import chukji
from chukji.domains import Interval
from chukji.frontends.fun.parser import parse
from chukji.sets.analysis import Analysis
from chukji.sets.solver import Solver
from soundness.fun import Violation, try_pairs


def integers(flow):
    found = flow.to_json()["result"]["int"]
    return found["min"], found["max"]


def test_the_four_ways_nest_and_slices_hold_on_random_programs():
    counts = try_pairs(1000)
    for feature in ("recurse", "take a function out of data", "fail"):
        assert counts[f"runs that {feature}"] > 30
    assert counts["pairs with a callee that depends on the input"] > 30
    assert counts["inputs tested against a slice"] > 300


def test_the_random_programs_expose_a_solver_that_loses_flows(monkeypatch):
    monkeypatch.setattr(Solver, "_call", lambda *_: None)
    with pytest.raises(Violation):
        try_pairs(1500)


def test_call_sites_are_told_apart_on_request(program):
    path = program(
        "let id x = x in let wrap y = id y in let a = wrap A in let keep = (fun u v -> u) a in wrap B"
    )
    results = [chukji.flow(path, k=k).to_json()["result"]["constructors"] for k in (0, 1, 2)]
    assert results == [["A", "B"], ["A", "B"], ["B"]]


@pytest.mark.parametrize(
    ("domain", "expected"),
    [
        (None, (1, 10)),
        ("interval", (3, 7)),
        (Interval, (3, 7)),
        ("sign", (1, None)),
        ("constant", (None, None)),
    ],
)
def test_integers_follow_the_domain(program, domain, expected):
    path = program("let _ = 10 in (if input then 1 else 5) + (1 + 1)")
    assert integers(chukji.flow(path, domain=domain)) == expected


def test_loops_end_in_every_domain(program):
    path = program("let rec up n = if n < 9 then up (n + 2) else n in up 0")
    assert integers(chukji.flow(path)) == integers(chukji.flow(path, domain="interval")) == (0, None)
    assert "Result: 0.. ≡ 0 (mod 2)" in chukji.flow(path, domain="interval,congruence").to_text()


@pytest.mark.parametrize("domain", [None, "interval", "congruence", "constant"])
def test_repeated_squaring_stays_small(program, domain):
    assert (
        integers(chukji.flow(program("let x = 2 in " + "let x = x * x in " * 60 + "x"), domain=domain))[1]
        is None
    )


def test_a_counter_does_not_stop_at_every_constant():
    constants = ", ".join(map(str, range(900)))
    solver = Analysis(parse(f"let _ = C({constants}) in let rec up n = up (n + 1) in up 0", "")).solve()
    assert len(solver.integers) < 900 + 50


def test_a_cycle_is_collapsed_and_keeps_its_solution():
    analysis = Analysis(parse("let rec f x = let y = x in f y in let _ = f A in f input", ""))
    least, static = analysis.extremes()
    x, y = (analysis.outline.binders[name] for name in "xy")
    assert least.leaders[x] == least.leaders[y]
    assert len(static.of_node(y).atoms) == 3


def test_verdicts(program):
    path = program("let f x = x + 1 in\ncase input of A -> f 1 | B(n) -> f n | C -> 2 3 end")

    def statuses(**options):
        return [(check.kind[-4:], check.status) for check in chukji.check(path, **options).checks]

    assert statuses() == [
        ("rand", "alarm"),
        ("lure", "alarm"),
        ("call", "proved"),
        ("call", "proved"),
        ("call", "error"),
    ]
    assert [status for _, status in statuses(input="B(0..9)")] == [
        "proved",
        "proved",
        "unreachable",
        "proved",
        "unreachable",
    ]
    assert chukji.check(path, input="A").returns == (2, 2)


@pytest.mark.parametrize(
    ("text", "result", "input"),
    [
        ("input", "A | 3", "3 | A"),
        ("Box(input.Cfg.2)", "Box(On)", "Cfg(_, On, ...)"),
        ("case input of A -> X | B -> Y | _ -> X end", "X", "not B"),
        ("case input of A -> X | _ -> X end", "X", "_"),
        ("case input of A -> X | _ -> Y end", "Z", "not _"),
        ("case input of P(x) -> X | P(x, ...) -> Y end", "Y", "P(_, _, ...)"),
        ("if input < 5 then A else B", "B", "5.."),
        ("if input == 5 then A else B", "B", "..4 | 6.."),
        ("if 3 * input + 1 <= 10 then A else B", "A", "..3"),
        ("10 - input", "3..4", "6..7"),
        ("(case input of A -> 1 | _ -> 2 end) + 100", "101", "A"),
        (
            "if input.P.2 < (case input.P of Low -> 1 | _ -> 9 end) then A else B",
            "A",
            "P(Low, ..0, ...) | P(not Low, ..8, ...)",
        ),
        (
            "let get c = c.C in case input.P of X -> get input.P.2 | _ -> get input.P.3 end",
            "On",
            "P(X, C(On, ...), ...) | P(not X, _, C(On, ...), ...)",
        ),
        (
            "let rec f l = case l of Nil -> No | Stop -> Yes | S(t) -> f t end in f input",
            "Yes",
            "S1 where S1 = S(S1) | Stop",
        ),
        (
            "let rec f l = case l of Z -> Z | S(t) -> T(f t) end in f input",
            "T(_)",
            "S(S1) where S1 = S(S1) | Z",
        ),
    ],
)
def test_exact_slices(program, text, result, input):
    found = chukji.slice(program(text), result=result).to_json()
    assert (found["input"], found["bounds"], found["every_input"]) == (input, [], input == "_")


def test_a_slice_says_when_a_bound_makes_it_every_input(program):
    squares = chukji.slice(program("let n = case input of A -> 1 | _ -> 2 end in n * n"), result="4")
    assert "every input (no input was ruled out, as a bound was hit)" in squares.to_text()
    assert "inverted only if" in squares.to_json()["bounds"][0]


def test_slices_of_a_chosen_expression_and_of_several_inputs(program):
    path = program("let m = case a of On -> b | _ -> None end in\nPair(m.Some, 1)")
    assert chukji.slice(path, result="Some(3)", at="m").to_json()["alternatives"] == [
        {"a": "On", "b": "Some(3)"}
    ]
    assert chukji.slice(path, result="3", at="2:6").to_json()["alternatives"] == [
        {"a": "On", "b": "Some(3, ...)"}
    ]
    with pytest.raises(chukji.InputError, match="no expression starts there"):
        chukji.slice(path, result="3", at="9:9")


def test_a_slice_through_recursion_on_a_realistic_program(example):
    found = chukji.slice(example("pipeline"), result="Rejected").to_json()["input"]
    assert found == "Job(Config(_, _, Strict, ...), S1, ...) where S1 = Cons(_, S1) | Cons(not Reading(_), _)"


def test_output_does_not_depend_on_the_hash_seed(example, tmp_path):
    script = """
import chukji, sys
source, plan = sys.argv[1:]
for mode in ("sliced", "deferred"):
    print(chukji.prepare(source, output=plan, mode=mode, k=1).specialize("not A").to_json())
    print(open(plan).read())
print(chukji.equations(source, domain="interval").to_json(), chukji.check(source))
print(chukji.slice(source, result="Reject(_)").to_json())
"""
    arguments = [sys.executable, "-c", script, example("dispatcher"), tmp_path / "plan"]
    first, second = (
        subprocess.check_output(arguments, env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert first == second
