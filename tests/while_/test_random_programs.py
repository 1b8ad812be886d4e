"""Random programs, run concretely, against every domain and the prover."""

from contextlib import suppress
from random import Random

import pytest

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, forward
from chukji.analysis.numeric.refutation import LADDER
from chukji.analysis.numeric.slicing import with_plain_heads
from chukji.analysis.numeric.translation import Translator
from chukji.analysis.while_equations import System
from chukji.analysis.while_states import Analysis, variables_in
from chukji.concrete.while_ import Runner
from chukji.domains.catalog import NAMES, top
from chukji.frontends.while_.lowering import lower_program
from chukji.frontends.while_.parser import parse

DOMAINS = [(name, "reduced") for name in (*NAMES, "interval,congruence", "octagon,equalities,congruence")]
DOMAINS += [("pentagon", "plain"), ("polyhedra,sign", "plain")]


class Generator:
    def __init__(self, seed, names="xyz", reals=""):
        self.random, self.names, self.reals = Random(seed), names, reals

    def expression(self, depth, names):
        pick = self.random.choice
        if not depth or self.random.random() < 0.3:
            return pick([*names, *names, *(str(self.random.randint(-3, 6)) for _ in names)])
        if self.random.random() < 0.05:
            return f"({self.condition(0)})"
        operator = pick("+++--**/" + "%" * (names == self.names))
        right = str(pick([2, 3, -2])) if operator in "*/%" and self.random.random() < 0.7 else None
        return (
            f"({self.expression(depth - 1, names)} {operator} {right or self.expression(depth - 1, names)})"
        )

    def condition(self, depth):
        kind, names = self.random.random(), self.random.choice([self.names, self.names + self.reals])
        if kind < 0.15:
            return "?"
        if depth and kind < 0.35:
            return f"({self.condition(0)} {self.random.choice(['&&', '||'])} !({self.condition(0)}))"
        operator = self.random.choice(["<", "<=", "==", "!=", ">=", ">"])
        return f"{self.expression(1, names)} {operator} {self.expression(1, names)}"

    def command(self, depth):
        kind, name = self.random.random(), self.random.choice(self.names + self.reals)
        if depth and kind < 0.25:
            return f"if ({self.condition(1)}) {self.block(depth - 1)} else {self.block(depth - 1)}"
        if depth and kind < 0.5:
            test = self.random.choice([f"{name} < {self.expression(0, self.names)}", "?", self.condition(1)])
            step = self.random.randint(1, 3)
            return f"while ({test}) {{ {self.block(depth - 1)}; {name} := {name} + {step} }}"
        if 0.5 < kind < 0.55:
            return f"input({name})"
        if 0.55 < kind < 0.68:
            return f"{self.random.choice(['assume', 'assert', 'assert', 'assert'])}({self.condition(1)})"
        return f"{name} := {self.expression(2, self.names + self.reals * (name in self.reals))}"

    def block(self, depth):
        return "{\n" + ";\n".join(self.command(depth) for _ in range(self.random.randint(1, 3))) + "}"

    def source(self):
        text = "".join(f"real {name};" for name in self.reals)
        for name in self.names + self.reals:
            text += f"{name} := {self.random.choice([name, 0, 1, self.random.randint(-5, 5)])};\n"
        return parse(f"{text}{self.block(2)};\n{self.block(1)}", "random.while")


def executed(seed, runs=12):
    """A program, the memories that runs reach at each point, and the checks that they fail."""
    source = Generator(seed, reals="r" * (seed % 3 == 0)).source()
    runner = Runner(source, records=True)
    done = [runner.run({}, {}, 250, seed) for seed in range(runs)]
    visits = runner.visits + [(source.end, run.end) for run in done if run.outcome.ending == "returned"]
    variables = {variable.name: variable for variable in variables_in(source)}
    distinct = {(place, *memory.items()) for place, memory in visits}
    memories = [(place, {variables[name]: value for name, value in items}) for place, *items in distinct]
    failed = {(f.check.kind, *f.check.location[1:3]) for run in done for f in run.outcome.faults}
    return source, memories, failed


def open_checks(report):
    return {(check.kind, check.line, check.column) for check in report.checks if check.is_open}


@pytest.mark.parametrize("seed", range(36))
def test_every_domain_contains_every_state_that_is_reached(seed):
    source, memories, failed = executed(seed)
    assert memories
    for domain, join in DOMAINS:
        analysis = Analysis(source, top(domain, join))
        for place, memory in memories:
            assert analysis.invariants[place].contains(memory), (domain, place, memory, source.text)
        assert failed <= open_checks(analysis.report(domain, 0)), (domain, source.text)


@pytest.mark.parametrize("seed", range(100, 130))
def test_both_forms_of_equations_contain_the_final_states(seed):
    source, memories, _ = executed(seed)
    for domain, widening in (("sign", "heads"), ("interval", "all"), ("octagon", "heads")):
        system = System(source, top(domain), True, widening, 1000)
        functional, in_out = system.on_demand(), system.in_out()
        assert functional.is_stable and in_out.is_stable
        for state in (functional.solution[0].value, in_out.solution[-1].value):
            assert all(state.contains(memory) for place, memory in memories if place == source.end), (
                source.text
            )


@pytest.mark.parametrize("seed", range(12))
def test_solving_on_demand_agrees_with_the_full_table(seed):
    system = System(Generator(seed, names="xy").source(), top("sign"), seed % 3 > 0, "heads", 1000)
    table = {(entry.unknown, str(entry.argument)): str(entry.value) for entry in system.tabulated().solution}
    demanded = system.on_demand().solution
    assert 0 < len(demanded) < len(table)
    for entry in demanded:
        assert table[entry.unknown, str(entry.argument)] == str(entry.value)


@pytest.mark.parametrize("seed", range(200, 230))
def test_without_loops_the_reduced_join_is_never_above_the_plain_one(seed):
    """Widening is not monotone, so with loops either may come out ahead."""
    generator = Generator(seed)
    branches = [f"if (?) {generator.block(0)} else {generator.block(0)}" for _ in range(3)]
    source = parse(";".join(["x := 0; y := 1; z := 3", *branches]), "random.while")
    reduced, plain = (Analysis(source, top("pentagon", join)).invariants for join in ("reduced", "plain"))
    variables, grid = variables_in(source), range(-2, 5)
    for values in ((x, y, z) for x in grid for y in grid for z in grid):
        memory = dict(zip(variables, values, strict=True))
        assert plain[source.end].contains(memory) or not reduced[source.end].contains(memory), source.text


@pytest.mark.parametrize("seed", range(300, 316))
def test_every_means_of_the_prover_keeps_every_state_that_is_reached(seed):
    source, memories, _ = executed(seed)
    graph = Translator(lower_program(source), atomize=True, mark_statements=True).translate()
    shape, nodes = Shape(with_plain_heads(graph)), {place: node for node, place in graph.statements.items()}
    nodes[source.end] = graph.end
    rung = LADDER[seed % len(LADDER)]
    with suppress(OutOfBudget):
        budget = Budget(400_000)
        states = forward(shape, rung.domain(graph) or top("interval"), nodes.values(), rung.strategy, budget)
        for place, memory in memories:
            assert any(state.contains(memory) for state in states.get(nodes[place], ())), source.text
