"""Programs aimed at single mechanisms, under all the campaign's oracles."""

import re
import shutil
from pathlib import Path

import pytest

from soundness.campaign import examine
from soundness.cases import Case
from soundness.generator import PRELUDE

MAIN = "int main(void) {\n  int a = input();\n  f0(a, input());\n}\n"
INPUTS = ((0, 0), (1, 1), (2, 1), (3, 0), (-1, -1), (-(2**31), -1), (32, 3), (255, 2), (-2, 65535), (256, 7))
#: Between them: with and without unrolling, relations, partitions, hurry and merged contexts.
STRAINS = (2, 5, 8, 10, 15, 20)


@pytest.mark.skipif(not shutil.which("gcc"), reason="GCC is the oracle")
def test_aimed_programs():
    parts = re.split(r"^== (\S+)\n", Path(__file__).with_name("aimed.txt").read_text(), flags=re.MULTILINE)
    cases = []
    for name, text in zip(parts[1::2], parts[2::2], strict=True):
        case = Case(name, PRELUDE + text + MAIN, inputs=INPUTS, strains=STRAINS)
        if name == "bit-fields":
            cases.append(case._replace(target="mips-none-elf"))
        cases.append(case._replace(is_native="g0_unknown" not in text))
    assert [f"{each.case.name}: {finding}" for each in examine(cases) for finding in each.findings] == []
