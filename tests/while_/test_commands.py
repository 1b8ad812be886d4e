"""The commands on While, beyond the examples."""

from fractions import Fraction

import pytest

import chukji
from chukji.analysis.numeric import refutation
from chukji.cli.execution import execute
from chukji.domains import Value


class Parity(Value):
    def __init__(self, residues):
        self.residues = frozenset(residues)

    top = classmethod(lambda cls: cls({0, 1}))
    bottom = classmethod(lambda cls: cls(()))
    of = classmethod(lambda cls, number: cls({number % 2}))

    def contains(self, number):
        return number % 2 in self.residues

    def __le__(self, other):
        return self.residues <= other.residues

    def join(self, other):
        return Parity(self.residues | other.residues)

    def meet(self, other):
        return Parity(self.residues & other.residues)

    def __neg__(self):
        return self

    def __add__(self, other):
        return Parity((a + b) % 2 for a in self.residues for b in other.residues)

    def __mul__(self, other):
        return Parity(a * b for a in self.residues for b in other.residues)

    def within(self, interval):
        return self if interval.singleton is None else self.meet(Parity.of(interval.singleton))

    def __repr__(self):
        return str(sorted(self.residues))


def test_a_domain_of_the_users_own(program):
    path = program("x := 0; while (?) x := x + 2; assert(x != 7)")
    assert chukji.check(path, domain=Parity).exit_status == 0
    assert chukji.check(path, domain="interval").exit_status == 1
    table = chukji.equations(path, domain=Parity, all=True).forms["functional"].solution
    assert [str(entry.value) for entry in table if entry.unknown == "X0"] == ["x ∈ [0]"] * 3


def test_all_four_statuses(program):
    text = "input(x); assert(x * 0 == 0); y := 1 / x; if (x == 0) assert(false); assert(x != x)"
    statuses = [(check.kind, check.status) for check in chukji.check(program(text)).checks]
    assert statuses == [
        ("assertion", "proved"),
        ("division-by-zero", "alarm"),
        ("assertion", "unreachable"),
        ("assertion", "error"),
    ]


def test_low_effort_and_a_named_domain_do_not_refine(program):
    path = program("y := x; while (?) { x := x + 1; y := y + 1 }; assert(x == y)")
    assert chukji.check(path).means == (("polyhedra", 1),)
    assert (
        chukji.check(path, effort="low").exit_status == chukji.check(path, domain="interval").exit_status == 1
    )


def test_a_named_domain_keeps_no_paths_apart(program):
    path = program("if (?) { x := 0; while (x < 2) x := x + 1 } else x := -2; assert(x != 0)")
    assert chukji.check(path, domain="interval").exit_status == 1


def test_run_computes_exactly(program):
    text = "real r; a := -7 / 2; b := -7 % 2; c := a < b; d := !c || 0; r := 1 / 3.0 + r"
    assert chukji.run(program(text), input="r=1/6").memories == [
        {"r": Fraction(1, 2), "a": -3, "b": -1, "c": 1, "d": 0}
    ]


def test_run_takes_inputs_in_turn(program):
    path = program("s := x; while (?) { input(x); s := 10 * s + x }")
    assert chukji.run(path, memory="x=1", input=["x=2,3", "?=1,1,0"]).memories == [{"s": 123, "x": 3}]


@pytest.mark.parametrize(
    ("text", "ending", "status"),
    [
        ("while (true) skip", "limit", 3),
        ("x := 2; while (true) x := x * x", "limit", 3),
        ("x := 1 / x", "fault", 1),
        ("assume(x > 0)", "excluded", 0),
    ],
)
def test_runs_that_give_no_memory(text, ending, status, program):
    runs = chukji.run(program(text), steps=1000)
    assert (runs.to_json()["runs"][0]["ending"], runs.exit_status, runs.memories) == (ending, status, [])


@pytest.mark.parametrize("domain", ["constant", "interval", "congruence", "polyhedra", None])
def test_huge_numbers_are_given_up(domain, program):
    path = program("x := 3;" + "x := x * x;" * 30 + "assert(x == 0)")
    assert chukji.check(path, domain=domain).exit_status == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --memory z=1", "the program has no variable 'z'"),
        ("run --memory x", "expected NAME=VALUE, not 'x'"),
        ("run --input x=1.5", "x: '1.5' is not an integer"),
        ("run --input x=3..1", "x: the range 3..1 is empty"),
        ("run --memory x=0..999,y=0..999", "more than 10000 starting memories"),
        ("check --domain box", "unknown domain 'box'"),
        ("equations --all", "--all needs a finite domain"),
        ("invariants --plot x", "--plot takes two different variables"),
        ("invariants --plot x,y --loop 9", "no loop starts on line 9"),
        ("invariants --loop 1", "needs --plot"),
    ],
)
def test_bad_options(arguments, message, program, capfd):
    assert execute([*arguments.split(), str(program("while (x < y) x := x + 1"))]) == 2
    assert message in capfd.readouterr().err


@pytest.mark.parametrize(
    ("loop", "true", "false"),
    [
        (
            "assume(n > 0); s := 0; i := 1; while (i <= n) { s := s + i; i := i + 1 }",
            "2 * s == n * (n + 1)",
            "2 * s == n * n",
        ),
        ("q := 0; r := x; while (r >= y) { r := r - y; q := q + 1 }", "q * y + r == x", "q * x + r == x"),
        (
            "x := 0; y := 0; while (?) { y := y + 1; x := x + y * y }",
            "6 * x == y * (y + 1) * (2 * y + 1)",
            "x <= y * y",
        ),
    ],
)
def test_polynomial_equalities(loop, true, false, program, monkeypatch):
    assert chukji.check(program(f"{loop}; assert({true})")).means == (("polynomial equalities", 1),)
    monkeypatch.setattr(refutation, "reached", lambda *_: set())
    monkeypatch.setattr(refutation, "LADDER", [r for r in refutation.LADDER if "polynomial" in r.means])
    assert chukji.check(program(f"{loop}; assert({false})")).exit_status == 1
