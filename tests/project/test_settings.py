import os
from pathlib import Path

import pytest

from chukji.errors import InputError
from chukji.project import settings

SAMPLE = (Path(__file__).parent / "samples" / "version-1.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_version_1_is_read_with_paths_relative_to_the_file(write, encoding):
    write({"fw/chukji.toml": f"# 펌웨어 설정\n{SAMPLE}".replace("\n", "\r\n").encode(encoding)})
    assert settings.read("fw/chukji.toml") == {
        "sources": ("fw/src",),
        "exclude": ("fw/src/*_test.c",),
        "build": "fw/build",
        "program": "firmware",
        "stubs": ("fw/analysis/stubs.c",),
        "flags": ("-Ifw/include", "-DNDEBUG"),
        "target": "arm-none-eabi",
        "entry": ("reset",),
        "library": False,
        "registers": ((0x40000000, 0x400003FF),),
        "interrupts": ("uart_isr",),
        "enable": ("narrowing",),
        "effort": "high",
        "domain": ("interval", "congruence"),
        "join": "plain",
        "timeout": 600,
        "jobs": 4,
        "baseline": "fw/baseline.json",
    }


def test_options_add_to_lists_and_replace_the_rest(write):
    write({"chukji.toml": 'sources = "src"\nflags = ["-DA"]\neffort = "high"\njobs = 3\n', "src/a.c": ""})
    os.chdir("src")
    sources, options = settings.merged([], {"flags": ["-DB"], "effort": "low"})
    assert (sources, options) == (["."], {"flags": ("-DA", "-DB"), "effort": "low", "jobs": 3})


def test_settings_outside_the_repository_are_not_used(write):
    write({"../chukji.toml": 'effort = "high"'})
    assert settings.merged(["a.c"], {}) == (["a.c"], {})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('entri = "main"', ":2: unknown key 'entri'; did you mean 'entry'"),
        ('effort = "hihg"', ":2: effort: .*did you mean 'high'"),
        ('library = "yes"', ":2: library: expected true or false"),
        ('registers = ["0x10"]', ":2: registers: expected a range"),
        ("jobs = 0", ":2: jobs: expected a whole number above 0"),
        ("version = 2", ":2: version: this chukji reads version 1, not 2"),
        ("entry = ", "line 2"),
    ],
)
def test_a_mistake_is_named_with_its_line(write, line, message):
    write({"chukji.toml": f"# settings\n{line}\n"})
    with pytest.raises(InputError, match=f"chukji.toml.*{message}"):
        settings.read("chukji.toml")
