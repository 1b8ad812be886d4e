"""The commands, and what each takes in each language."""

from __future__ import annotations

from importlib import import_module
from typing import Final

from chukji.api.dispatch import LANGUAGES
from chukji.cli.options import REPORT_FORMATS, Command, Option

SUMMARIES: Final = {
    "check": "prove each operation safe, or report it",
    "invariants": "show the source annotated with what holds at each point",
    "equations": "show the equations or constraints, and the iterates that solve them",
    "run": "execute a program on given inputs",
    "flow": "show which values and functions reach where; the call graph",
    "slice": "show what the input and each subexpression must be for a result",
    "prepare": "do all the analysis that can be done before the input is known",
    "specialize": "give the result for one input, from a plan alone",
    "explain": "describe a kind of check, with an example and its fix",
    "completion": "print the script that completes commands in bash, zsh or fish",
}

OUTPUT: Final = Option("-o --output", "write the result to this file", "FILE")
_VERBOSE: Final = Option(
    "-v --verbose", "also show accepted alarms, whole traces, and what proved the checks"
)
_BASELINE: Final = (
    Option("--baseline", "accept the alarms that this file lists", "FILE"),
    Option("--write-baseline", "list the present alarms in this file, and accept them", "FILE"),
)
_WITHOUT_LANGUAGE: Final = {
    "explain": Command(examples=("chukji explain", "chukji explain out-of-bounds")),
    "completion": Command(formats=("text",), examples=('eval "$(chukji completion bash)"',)),
}


def declarations(name: str) -> dict[str, Command]:
    """The command in each language that has it, with the options that all languages get."""
    if name in _WITHOUT_LANGUAGE:
        return {"": _completed(name, _WITHOUT_LANGUAGE[name])}
    declared = {language: import_module(f"chukji.cli.{language}").COMMANDS for language in LANGUAGES}
    return {
        language: _completed(name, commands[name])
        for language, commands in declared.items()
        if name in commands
    }


def _completed(name: str, command: Command) -> Command:
    options = [
        *command.options,
        Option("--format", f"default: {command.formats[0]}", choices=command.formats),
    ]
    if all(option.name != OUTPUT.name for option in options):
        options.append(OUTPUT._replace(keyword="destination"))
    if name == "check":
        options += _BASELINE
    if command.formats == REPORT_FORMATS or name == "check":
        options.append(_VERBOSE)
    return command._replace(options=tuple(options))
