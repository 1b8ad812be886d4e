"""Each file in examples/while gives the answer that the theory does."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import chukji
from chukji.domains import Var

EXAMPLES = Path(__file__).parents[2] / "examples" / "while"
x, y = Var("x"), Var("y")


def example(name):
    return EXAMPLES / f"{name}.while"


def at_end(name, **options):
    (states,) = chukji.invariants(example(name), **options).states.values()
    return list(states.values())[-1]


def in_out(name, **options):
    return chukji.equations(example(name), form="in-out", **options).to_json()["in-out"]


def solution(form):
    return {entry["unknown"]: entry["value"] for entry in form["solution"]}


def history(form, unknown):
    return [(step["value"], step["mark"]) for step in form["iterates"] if step["unknown"] == unknown]


def test_a_conditional_unites_both_branches():
    runs = chukji.run(example("absolute"), memory=[{"x": 3, "y": 0}, {"x": -3, "y": 1}])
    assert runs.memories == [{"x": 3, "y": 3}, {"x": -3, "y": 4}]


def test_a_loop_maps_three_memories_to_one():
    runs = chukji.run(example("count_to_two"), memory="x=0..2")
    assert [run.start for run in runs.runs] == [{"x": 0}, {"x": 1}, {"x": 2}]
    assert runs.memories == [{"x": 2}]


@pytest.mark.parametrize(
    ("domain", "best"),
    [("interval", "x ∈ [20, 35] ∧ y ∈ [-7, 8] ∧ z ∈ [-12, -9]"), ("sign", "x > 0 ∧ z < 0")],
)
def test_the_best_abstraction_of_four_memories(domain, best):
    assert str(at_end("four_memories", domain=domain)) == best


def test_signs_say_positive_after_every_command():
    values = solution(in_out("forever", domain="sign", ignore_guards=True))
    assert [values[f"Out{command}"] for command in range(4)] == ["x > 0"] * 4


def test_intervals_with_guards_ignored():
    values = solution(in_out("forever", ignore_guards=True))
    assert (values["Out1"], values["In2"], values["Out3"]) == ("x = 1", "x ∈ [1, ∞]", "x ∈ [2, ∞]")


def test_without_widening_the_iterates_grow_for_ever():
    form = in_out("forever", ignore_guards=True, widen="none", rounds=4)
    assert [value for value, _ in history(form, "In2")] == ["x = 1", "x ∈ [1, 2]", "x ∈ [1, 3]", "x ∈ [1, 4]"]
    assert (form["stable"], form["solution"]) == (False, None)
    assert chukji.equations(example("forever"), widen="none").exit_status == 3


def test_with_guards_the_exit_is_unreachable():
    assert solution(in_out("forever"))["Out2"] == "⊥"
    assert at_end("forever", domain="interval").is_bottom


def test_narrowing_undoes_widening_at_every_unknown():
    form = in_out("count_to_eleven", widen="all")
    assert history(form, "In3") == [("x = 1", ""), ("x ∈ [1, ∞]", "widening"), ("x ∈ [1, 10]", "narrowing")]
    assert solution(form)["Out0"] == "x = 11"
    assert str(at_end("count_to_eleven", domain="interval")) == "x = 11"


def test_the_functional_form_solves_only_what_is_demanded():
    form = chukji.equations(example("forever"), domain="sign", ignore_guards=True).to_json()["functional"]
    assert form["equations"] == [
        "X0(m) = X2(X1(m))",
        "X1(m) = m[x ↦ 1]",
        "X2(m) = m ⊔ X2(X3(m))",
        "X3(m) = m[x ↦ x + 1]",
    ]
    assert [tuple(entry.values()) for entry in form["solution"]] == [
        ("X0", "x > 0", "⊤"),
        ("X1", "x > 0", "⊤"),
        ("X2", "x > 0", "x > 0"),
        ("X3", "x > 0", "x > 0"),
    ]


@pytest.mark.parametrize(("join", "status"), [("reduced", "proved"), ("plain", "alarm")])
def test_only_the_reduced_join_keeps_the_order(join, status):
    (check,) = chukji.check(example("reduced_join"), domain="pentagon", join=join).checks
    assert check.status == status
    (states,) = chukji.invariants(example("reduced_join"), domain="pentagon", join=join).states.values()
    joined = list(states.values())[-2]
    assert (str(joined.bounds(x)), str(joined.bounds(y))) == ("[0, 1]", "[1, 3]")
    assert joined.contains({x: 1, y: 1}) == (join == "plain")


@pytest.mark.parametrize(
    ("name", "domain", "status"),
    [
        ("two_speeds", "octagon", "alarm"),
        ("two_speeds", "polyhedra", "proved"),
        ("phases", "polyhedra", "alarm"),
        ("phases", None, "proved"),
        ("halving", "interval", "alarm"),
        ("halving", None, "proved"),
    ],
)
def test_what_each_domain_proves(name, domain, status):
    assert chukji.check(example(name), domain=domain).checks[-1].status == status


def test_domains_side_by_side():
    table = chukji.invariants(example("two_speeds"), compare=["interval", "polyhedra"]).to_text()
    rows = [[cell.strip() for cell in line.split("│")] for line in table.splitlines()]
    assert rows[0] == ["line", "before", "interval", "polyhedra"]
    assert rows[-2][2:] == ["x = 10 ∧ y ∈ [0, ∞]", "x = 10 ∧ y ∈ [10, 20]"]


def test_a_plot_has_the_states_that_runs_reach():
    plot = chukji.invariants(example("two_speeds"), compare=["octagon", "polyhedra"], plot="x,y")
    assert len(plot.memories) > 30
    assert all(memory["x"] <= memory["y"] <= 2 * memory["x"] for memory in plot.memories)
    picture = ElementTree.fromstring(plot.to_text())
    assert sum(element.tag.endswith("circle") for element in picture.iter()) >= 2 * len(plot.memories)
    assert {"octagon", "polyhedra"} <= {element.text for element in picture.iter()}
