"""The tightest test of soundness: assert that a state which a run has reached is never reached."""

import os
from random import Random

import pytest

from chukji.analysis.numeric import abstraction, refutation
from chukji.analysis.numeric.prover import prove
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter
from chukji.ir.instructions import checks_of

TYPES = ["int", "int", "unsigned", "unsigned", "unsigned char", "signed char", "short", "long long", "_Bool"]
CONSTANTS = [
    "0",
    "1",
    "1",
    "2",
    "3",
    "-1",
    "-2",
    "5",
    "7",
    "10",
    "127",
    "255",
    "1u",
    "0x7fffffff",
    "4294967295u",
]
NAMES = "abg"
SEEDS = range(*map(int, os.environ.get("CHUKJI_SEEDS", "0:13").split(":")))


class Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.pick = self.random.choice

    def expression(self, depth):
        if not depth or self.random.random() < 0.25:
            return self.pick([*NAMES, *NAMES, self.pick(CONSTANTS), self.pick(CONSTANTS)])
        left, right = self.expression(depth - 1), self.expression(depth - 1)
        return self.pick(
            [
                *[f"({left} {self.pick('+-')} {right})"] * 5,
                f"({left} {self.pick(['*', '/', '%', '&', '|', '^', '<<', '>>', '<'])} {right})",
                *[f"({left} {self.pick(['*', '/', '%', '&', '<<', '>>'])} {self.pick('12347')})"] * 2,
                f"{self.pick(['-', '~', '!', f'({self.pick(TYPES)})'])}({left})",
            ]
        )

    def condition(self):
        test = f"{self.expression(1)} {self.pick(['<', '<=', '==', '!=', '>'])} {self.expression(0)}"
        return self.pick([test, test, test, "flip()", f"flip() && {test}"])

    def statement(self, depth, calls):
        name, kind = self.pick(NAMES), self.random.random()
        if depth and kind < 0.25:
            return (
                f"if ({self.condition()}) {self.block(depth - 1, calls)} else {self.block(depth - 1, calls)}"
            )
        if depth and kind < 0.5:
            body = f"{self.block(depth - 1, calls)} {name} {self.pick('++-')}= {self.pick('1123')};"
            leave = self.pick(["", "", f"if ({self.condition()}) {self.pick(['break', 'continue'])};"])
            return f"while ({self.condition()}) {{ {body} {leave} }}"
        if calls and kind > 0.8:
            return f"{self.pick('ab')} = f({self.pick('ab')}, {self.expression(1)});"
        return f"{name} = {self.pick([self.expression(2)] * 5 + ['any()'])};"

    def block(self, depth, calls):
        statements = [self.statement(depth, calls) for _ in range(self.random.randint(1, 2))]
        return f"{{ {' '.join(statements)}\n;// probe\n}}"

    def program(self):
        a, b, g, x, y, result = (self.pick(TYPES) for _ in range(6))
        again = self.pick(["", f"if (a > 0) b = f(a - 1, {self.expression(1)});"])
        first, second = (self.pick(["any()", "0", "1"]) for _ in range(2))
        return f"""{g} g = {self.pick(CONSTANTS)};
            {result} f({x} a, {y} b) {{ {self.block(0, False)} {again} return {self.expression(1)}; }}
            int main(void) {{ {a} a = {first}; {b} b = {second};
            {self.block(2, True)} {self.block(1, True)} }}
            """


class Recorder:
    def __init__(self, program):
        self.program, self.interpreter, self.seen = program, Interpreter(program, self), {}

    def statement(self, statement, frame):
        variables = [v for v in (*statement.scope, *self.program.statics) if v.name in tuple(NAMES)]
        values = {v.name: self.interpreter.machine.value_of(frame, v) for v in variables}
        if statement.location.column == 1 and None not in values.values():
            self.seen.setdefault(statement.location.line, []).append(values)

    def passed(self, check):
        pass

    def returned(self, call):
        pass


@pytest.mark.parametrize("seed", SEEDS)
def test_no_state_that_is_reached_is_ruled_out(seed, compiled, monkeypatch, tmp_path):
    monkeypatch.setattr(refutation, "reached", lambda *_: set())
    text = Generator(seed).program().replace(";// probe", "(void)0;// probe")
    recorder = Recorder(compiled(text))
    outcomes = [recorder.interpreter.run(Inputs(seed=run), 3000) for run in range(20)]
    failed = {(fault.check.kind, fault.check.location) for outcome in outcomes for fault in outcome.faults}
    assert recorder.seen or failed or {outcome.ending for outcome in outcomes} == {"limit"}

    lines = (tmp_path / "program.c").read_text().split("\n")
    skipped = len(lines) - len(text.split("\n"))
    random = Random(seed)
    for line in random.sample(sorted(recorder.seen), min(2, len(recorder.seen))):
        values = random.choice(recorder.seen[line])
        state = " && ".join(f"{name} == {value}" for name, value in values.items())
        lines[line - 1] = f"if (flip()) {{ /*@ assert !({state}); */ }}"
    program = compiled("\n".join(lines[skipped:]))
    blocks = [block for function in program.functions.values() for block in function.blocks]
    checks = [check for block in blocks for each in block.instructions for check in checks_of(each)]
    failing = [c for c in checks if c.kind == "assertion" or (c.kind, c.location) in failed]
    rung = refutation.LADDER[seed % len(refutation.LADDER)]
    monkeypatch.setattr(refutation, "LADDER", (rung._replace(steps=80_000, is_fallback=False),))
    monkeypatch.setattr(abstraction, "_SUMMARY_STEPS", 100_000)
    assert not prove(program, "main", failing, 8_000_000), "\n".join(lines)
