"""Reading a command line. Options are spelt as a compiler takes them, which argparse cannot do."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from chukji.api.dispatch import LANGUAGES, language_of, unsupported
from chukji.cli.commands import SUMMARIES, declarations
from chukji.cli.options import Command, Option
from chukji.errors import InputError, suggestion


class Invocation(NamedTuple):
    command: str
    operands: list[str]
    #: The keywords for the command's function.
    options: dict[str, Any]
    format: str
    destination: str | None
    verbose: bool


def parse(name: str, arguments: list[str]) -> Invocation:
    if name not in SUMMARIES:
        hint = suggestion(name, SUMMARIES) or "; see 'chukji --help'"
        raise InputError(f"unknown command '{name}'{hint}")
    commands = declarations(name)
    operands, given = _split(arguments, by_flag(commands.values()), name)
    language = "" if "" in commands else language_of(name, operands)
    if language not in commands:
        raise unsupported(name, language) if operands else InputError(f"'{name}' needs a file")
    command = commands[language]
    known = by_flag([command])
    options: dict[str, Any] = {}
    for flag, text in given:
        if flag not in known:
            raise InputError(f"{flag} does not apply to {LANGUAGES[language]} programs")
        option = known[flag]
        value = _value(option, flag, text)
        if option.repeatable:
            options.setdefault(option.name, []).extend(value if isinstance(value, list) else [value])
        else:
            options[option.name] = value
    for option in command.options:
        if option.required and option.name not in options:
            raise InputError(f"'{name}' needs {option.flags.split()[0]} {option.metavar}")
    format = options.pop("format", command.formats[0])
    destination, verbose = options.pop("destination", None), options.pop("verbose", False)
    return Invocation(name, operands, options, format, destination, verbose)


def by_flag(commands: Iterable[Command]) -> dict[str, Option]:
    return {flag: option for c in commands for option in c.options for flag in option.flags.split()}


def _split(
    arguments: list[str], known: dict[str, Option], command: str
) -> tuple[list[str], list[tuple[str, str]]]:
    operands: list[str] = []
    given: list[tuple[str, str]] = []
    remaining = iter(arguments)
    for argument in remaining:
        if argument == "--":
            operands += remaining
        elif not argument.startswith("-"):
            operands.append(argument)
        elif argument not in known:
            given.append(_split_joined(argument, known, command))
        elif not known[argument].takes_value:
            given.append((argument, ""))
        elif (value := next(remaining, None)) is None:
            raise InputError(f"{argument} needs a value")
        else:
            given.append((argument, value))
    return operands, given


def _split_joined(argument: str, known: dict[str, Option], command: str) -> tuple[str, str]:
    flag, _, value = argument.partition("=")
    if flag in known:
        if not known[flag].takes_value:
            raise InputError(f"{flag} takes no value")
        return flag, value
    for short in sorted(known, key=len, reverse=True):
        if not short.startswith("--") and known[short].takes_value and argument.startswith(short):
            return short, argument[len(short) :]
    hint = suggestion(flag, known) or f"; see 'chukji {command} --help'"
    raise InputError(f"unknown option '{flag}'{hint}")


def _value(option: Option, flag: str, text: str) -> object:
    if not option.takes_value:
        return flag if option.repeatable else True
    if option.choices and text not in option.choices:
        raise InputError(f"{flag} '{text}': expected one of {', '.join(option.choices)}")
    if not text.strip() and option.name in ("flags", "destination", "output"):
        raise InputError(f"{flag} needs a value")
    try:
        return option.convert(text)
    except ValueError as error:
        raise InputError(f"{flag} '{text}': {error}") from None
