"""`--help` and `--version`."""

from __future__ import annotations

import textwrap
from typing import Final

from chukji.api.dispatch import LANGUAGES
from chukji.cli.commands import SUMMARIES, declarations
from chukji.cli.options import Option
from chukji.installation import VERSION, is_compiled

_WIDTH: Final = 100
_OPERANDS: Final = {"specialize": "PLAN", "explain": "[KIND]", "completion": "bash|zsh|fish"}
_STATUSES: Final = """\
exit status:
  0  everything is proved        2  bad input or usage
  1  an alarm or an error        3  incomplete, so nothing is claimed
"""
_OVERVIEW: Final = """\
usage: chukji COMMAND [OPTION...] [FILE...]

Proves C programs free of run-time errors, or shows where they may have one.
A file's language follows from its ending: .c and .i (C), .while, .fun.

commands:
{commands}

examples:
  chukji check main.c ring.c -Iinclude
  chukji check -p build --format html -o report.html
  chukji explain out-of-bounds
  chukji check --help
  chukji --version

{statuses}"""


def answer(arguments: list[str]) -> str:
    if "--version" in arguments:
        return f"chukji {VERSION} ({'compiled' if is_compiled() else 'pure Python'})\n"
    for argument in arguments[:2]:
        if argument in SUMMARIES:
            return _command_help(argument)
    commands = "\n".join(f"  {name:<12}{summary}" for name, summary in SUMMARIES.items())
    return _OVERVIEW.format(commands=commands, statuses=_STATUSES)


def _command_help(name: str) -> str:
    commands = declarations(name)
    languages: dict[Option, list[str]] = {}
    for language, command in commands.items():
        for option in command.options:
            languages.setdefault(option, []).append(LANGUAGES.get(language, ""))
    sections: dict[str, list[str]] = {}
    for option, names in sorted(languages.items(), key=lambda item: -len(item[1])):
        title = "options:" if len(names) == len(commands) else f"options for {' and '.join(names)}:"
        sections.setdefault(title, []).append(_entry(option))
    sections["examples:"] = [f"  {line}" for command in commands.values() for line in command.examples]
    summary = SUMMARIES[name]
    parts = [
        f"usage: chukji {name} [OPTION...] {_OPERANDS.get(name, 'FILE...')}",
        f"{summary[0].upper()}{summary[1:]}.",
        *("\n".join([title, *lines]) for title, lines in sections.items() if lines),
    ]
    return "\n\n".join(parts) + "\n" + ("\n" + _STATUSES if name == "check" else "")


def _entry(option: Option) -> str:
    usage = f"  {', '.join(option.flags.split())} {option.metavar or '|'.join(option.choices)}".rstrip()
    indent = " " * 28
    text = textwrap.fill(option.help, _WIDTH, initial_indent=indent, subsequent_indent=indent)
    return usage + (text[len(usage) :] if len(usage) < len(indent) - 1 else "\n" + text)
