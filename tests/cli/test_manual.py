import re
import shutil
from pathlib import Path

import pytest

import chukji
from chukji.cli.commands import declarations
from chukji.project import settings

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text()


def blocks(name, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page(name))


@pytest.fixture
def driver(write):
    shutil.copytree(ROOT / "examples" / "driver", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("session", blocks("tutorial.md", "console"), ids=lambda text: text.split("\n")[0])
def test_the_tutorial_quotes_what_is_printed(driver, command, session):
    typed, *quoted = session.splitlines()
    status, out, err = command(*typed.split()[2:])
    assert status == (0 if "invariants" in typed else 1)
    assert set(quoted) <= set((out + err).splitlines())


def test_the_tutorial_ends_in_a_proof(driver, write):
    (assertion,) = blocks("tutorial.md", "c")
    write(
        {
            "radio.c": Path("radio.c").read_text().replace("length > FRAME_SIZE", "length >= FRAME_SIZE"),
            "fan.c": Path("fan.c").read_text().removesuffix("}\n") + assertion + "}\n",
        }
    )
    for target in (None, "msp430"):
        report = chukji.check(".", target=target)
        assert report.exit_status == 0
        assert [check.status for check in report.checks if check.kind == "assertion"] == ["proved"]


def test_the_manuals_settings_and_stub_work(write):
    main = "unsigned adc_read(void);\nint main(void) { return adc_read(); }"
    write({"a.toml": blocks("projects.md", "toml")[0], "stub.c": blocks("projects.md", "c")[0], "a.c": main})
    assert settings.read("a.toml")["interrupts"] == ("uart_isr",)
    assert chukji.check("a.c", stubs="stub.c").returns == (0, 4095)


def test_the_manual_names_every_option_and_setting():
    for option in declarations("check")["c"].options:
        assert f"`{option.flags.split()[0]}" in page("command-line.md")
    for key in settings.KEYS:
        assert re.search(rf"\b{key}(`| =)", page("projects.md"))
