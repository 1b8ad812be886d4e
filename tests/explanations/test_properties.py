"""Random programs, run on random inputs, against what is said of their alarms.

EXPLAINED_PROGRAMS=FIRST:LAST chooses other seeds, for a longer campaign.
"""

import os
from collections import Counter
from fractions import Fraction
from itertools import islice, product
from random import Random

import pytest

import chukji
from chukji.analysis import engine
from chukji.analysis.settings import Settings
from chukji.analysis.while_states import Analysis
from chukji.api.specialization import Plan
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter, program_of
from chukji.domains.catalog import top
from chukji.domains.value import Interval
from chukji.explanations.alarms import Alarms
from chukji.explanations.conditions import inputs_in, may_hold
from chukji.explanations.explaining import EFFORTS
from chukji.explanations.plan import decode, encode
from chukji.explanations.preparing import prepared
from chukji.frontends.c import Unit, load
from chukji.frontends.while_.lowering import lower_program
from chukji.frontends.while_.parser import parse
from chukji.stack import with_big_stack
from soundness import generator
from tests.explanations.programs import c_program, while_program

RUNS = 80
STEPS = 4000


def seeds(count):
    return range(*map(int, os.environ.get("EXPLAINED_PROGRAMS", f"0:{count}").split(":")))


@pytest.fixture(autouse=True)
def _small_budgets(monkeypatch):
    monkeypatch.setattr("chukji.explanations.preparing.STEPS", 240_000)
    search = EFFORTS["normal"].search._replace(steps=20_000, reward=2000)
    monkeypatch.setitem(EFFORTS, "normal", EFFORTS["normal"]._replace(search=search))


def meets(condition, taken):
    """Whether some choice among the reads meets a case. A name that was not read may be anything."""
    for case in condition:
        inputs = [
            each
            for each in dict.fromkeys(i for atom in case for i in inputs_in(atom.form))
            if each.name in taken
        ]
        choices = [taken[each.name][: None if each.read else 1] + [None] * bool(each.read) for each in inputs]
        for values in islice(product(*map(dict.fromkeys, choices)), 5000):
            box = {
                each: Interval.of(value)
                for each, value in zip(inputs, values, strict=True)
                if value is not None
            }
            if len(box) == len(inputs) and all(may_hold(atom, box) for atom in case):
                return True
    return False


def examine(program, report, counts, name):
    """Gives the content of the plan."""
    content = prepared(program, report, "normal", (), None)
    plan, alarms, interpreter = (
        Plan(decode(encode(content)), None),
        Alarms(report.checks),
        Interpreter(program),
    )
    whole = {each.name for each in content.inputs if not each.is_real or program.target.int_.bits == 0}
    for alarm, check in enumerate(content.report.checks):
        if check.witness is not None:
            replay = interpreter.run(Inputs(check.witness), 1_000_000)
            assert alarm in [alarms.failed_by(fault.check) for fault in replay.faults], name
            counts["witnesses"] += 1
    for seed in range(RUNS):
        outcome = interpreter.run(
            Inputs({"armed": "0"} if seed % 4 else {}, seed), STEPS, past_uninitialized=True
        )
        taken = {
            n: [Fraction(v) for v in text.split(",")] for n, text in outcome.inputs.items() if n in whole
        }
        specialized = plan.specialize({n: f"{min(values)}..{max(values)}" for n, values in taken.items()})
        counts["cleared"] += sum(not specialized.checks[alarm].is_open for alarm in alarms.checks)
        for fault in outcome.faults:
            alarm = alarms.failed_by(fault.check)
            if alarm is not None:
                story = name, fault.check.location, fault.message, outcome.inputs
                assert specialized.checks[alarm].is_open, story
                if alarm in content.conditions:
                    assert meets(content.conditions[alarm], taken), story
                    counts["conditions met"] += 1
    return content


def assert_never_fails(program, counts, name):
    interpreter = Interpreter(program)
    for seed in range(RUNS):
        outcome = interpreter.run(Inputs({}, seed), STEPS)
        assert not outcome.faults, (name, outcome.faults[0].message, outcome.inputs)
        counts["runs inside the precondition"] += outcome.ending == "returned"


def test_while_programs():
    counts = Counter()
    for seed in seeds(16):
        declarations, text = while_program(Random(seed))
        source = parse(declarations + text, "random.while")
        report = Analysis(source, top("interval")).report("interval", 0)
        content = examine(program_of(lower_program(source)), report, counts, seed)
        for guard in content.report.preconditions.values():
            guarded = parse(f"{declarations} assume({guard}); {text}", "guarded.while")
            assert_never_fails(program_of(lower_program(guarded)), counts, (seed, guard))
    assert len(counts) == 4 and min(counts.values()) >= 10, counts


def examine_c(path, text, entry, counts):
    path.write_text(text)
    program = load([Unit(str(path))], [entry])
    # A weak analysis leaves more to the conditions.
    report = engine.analyse(program, Settings(effort="low"))
    return examine(program, report, counts, path.name) if report.complete else None


def test_c_functions(tmp_path):
    counts = Counter()

    def campaign():
        for seed in seeds(9):
            path, (parameters, text) = tmp_path / f"{seed}.c", c_program(Random(seed))
            for guard in examine_c(path, text, "f", counts).report.preconditions.values():
                caller = f"void guarded({parameters}) {{ __VERIFIER_assume({guard}); f(a, b, c); }}"
                path.write_text(f"{text}\nvoid __VERIFIER_assume(int);\n{caller}\n")
                assert_never_fails(load([Unit(str(path))], ["guarded"]), counts, (seed, guard))

    with_big_stack(campaign)
    assert len(counts) == 4 and min(counts.values()) >= 10, counts


def test_c_programs_with_every_feature(tmp_path):
    counts = Counter()
    for seed in seeds(6):
        text = generator.generate(seed, ("alone",))
        with_big_stack(lambda: examine_c(tmp_path / f"{seed}.c", text, generator.START, counts))  # noqa: B023
    assert counts["conditions met"] and counts["witnesses"], counts


def test_a_shown_condition_holds_wherever_a_run_fails(tmp_path):
    """The text itself is put to the test, as an annotation, which has mathematical integers."""
    met = 0
    for seed in seeds(6):
        path, (parameters, text) = tmp_path / f"{seed}.c", c_program(Random(seed))
        path.write_text(text)
        for check in chukji.check(path, entry="f", no_cache=True).checks:
            names = set((check.condition or "?").translate(str.maketrans("()*+-/%<>=!&|", " " * 13)).split())
            if check.witness is not None and all(name in "abc" or name.isdigit() for name in names):
                probe = tmp_path / "probe.c"
                probe.write_text(f"void probe({parameters}) {{\n//@ assert {check.condition};\n}}\n")
                assert chukji.run(probe, entry="probe", input=check.witness).exit_status == 0, (seed, check)
                met += 1
    assert met >= 3
