"""The transcripts in docs/while.md show what the commands print."""

import re
from pathlib import Path

import pytest

from chukji.cli.execution import execute

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "while.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("line", "shown"), re.findall(r"```console\n\$ chukji (.*)\n([^`]*)", MANUAL))
def test_transcript(line, shown, monkeypatch, capfd):
    monkeypatch.chdir(ROOT / "examples" / "while")
    assert execute(line.split()) == 0
    assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), capfd.readouterr().out, re.S)
