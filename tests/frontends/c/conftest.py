import pytest

from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter
from chukji.frontends.c import Unit, load
from chukji.ir.instructions import checks_of
from chukji.stack import with_big_stack


class Lowered:
    def __init__(self, program):
        self.program = program

    def instructions(self, kind):
        blocks = [block for function in self.program.functions.values() for block in function.blocks]
        return [one for block in blocks for one in block.instructions if isinstance(one, kind)]

    def checks(self):
        return list(dict.fromkeys(check for one in self.instructions(object) for check in checks_of(one)))

    def kinds(self):
        return sorted(check.kind for check in self.checks())

    def run(self, **inputs):
        return with_big_stack(lambda: Interpreter(self.program).run(Inputs(inputs)))

    def results(self):
        """What it returns, over every order of evaluation."""
        interpreter = Interpreter(self.program)
        return {interpreter.run(Inputs({}, seed)).result for seed in range(80)}

    def faults(self):
        return [fault.check.kind for fault in self.run().faults]


@pytest.fixture
def lower(tmp_path, monkeypatch):
    """Lowers texts as the files a.c, b.c, ... of an empty folder."""
    monkeypatch.chdir(tmp_path)

    def lowered(*texts, flags=(), entries=("main",), enabled=(), ranks=(0, 0, 0)):
        units = []
        for name, text, rank in zip("abc", texts, ranks, strict=False):
            (tmp_path / f"{name}.c").write_bytes(text.encode() if isinstance(text, str) else text)
            units.append(Unit(f"{name}.c", flags, rank=rank))
        return Lowered(load(units, entries, enabled))

    return lowered
