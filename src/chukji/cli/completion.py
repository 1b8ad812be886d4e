"""Scripts that complete commands, options and their values in a shell."""

from __future__ import annotations

from typing import Final, NamedTuple

from chukji.cli.arguments import by_flag
from chukji.cli.commands import SUMMARIES, declarations
from chukji.errors import InputError
from chukji.report.findings import HEADLINES

SHELLS: Final = ("bash", "zsh", "fish")

_BASH: Final = """\
_chukji() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}} words=
    [[ $word == = ]] && word=
    [[ $before == = ]] && before=${{COMP_WORDS[COMP_CWORD-2]}}
    case "$COMP_CWORD ${{COMP_WORDS[1]}} $before $word" in
{cases}
    esac
    COMPREPLY=()
    [[ -z $words ]] || COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _chukji chukji
"""
_ZSH: Final = """\
_chukji() {{
    local -a choices
    compset -P '--*=' && local before=${{IPREFIX%=}} || local before=${{words[CURRENT-1]}}
    case "$((CURRENT - 1)) ${{words[2]}} $before $PREFIX" in
{cases}
    esac
    if (( $#choices )); then compadd -a choices; else _files; fi
}}
(( $+functions[compdef] )) || {{ autoload -Uz compinit && compinit }}
compdef _chukji chukji
"""


class Script(NamedTuple):
    text: str

    def to_text(self) -> str:
        return self.text


def script(shells: list[str]) -> Script:
    if shells == ["fish"]:
        return Script("\n".join(_fish()))
    if shells == ["bash"]:
        return Script(_BASH.format(cases=_cases("words='{}'")))
    if shells == ["zsh"]:
        return Script(_ZSH.format(cases=_cases("choices=({})")))
    raise InputError(f"'completion' takes one of {', '.join(SHELLS)}")


def _values(command: str) -> dict[str, list[str]]:
    """The words that may follow the command itself and each of its options."""
    values = {command: {"explain": [*HEADLINES], "completion": [*SHELLS]}.get(command, [])}
    for declared in declarations(command).values():
        for flag, option in by_flag([declared]).items():
            values[flag] = list(dict.fromkeys([*values.get(flag, ()), *option.choices, *option.hints]))
    return values


def _cases(assignment: str) -> str:
    """They match "POSITION COMMAND PREVIOUS-WORD WORD"."""
    cases = {'"1 "*': [*SUMMARIES, "--help", "--version"]}
    for command in SUMMARIES:
        values = _values(command)
        cases[f'*" {command} "*" -"*'] = [*list(values)[1:], "--help"]
        cases.update({f'*" {command} {word} "*': words for word, words in values.items() if words})
    return "\n".join(
        f"        {pattern}) {assignment.format(' '.join(words))} ;;" for pattern, words in cases.items()
    )


def _fish() -> list[str]:
    lines = []
    for command, summary in SUMMARIES.items():
        lines.append(f"complete -c chukji -f -n __fish_use_subcommand -a {command} -d {_quoted(summary)}")
        within = f"complete -c chukji -n '__fish_seen_subcommand_from {command}'"
        values = _values(command)
        if values[command]:
            lines.append(f"{within} -f -a '{' '.join(values[command])}'")
        for flag, option in by_flag(declarations(command).values()).items():
            style = "-l" if flag.startswith("--") else "-s" if len(flag) == 2 else "-o"
            value = f" -x -a '{' '.join(values[flag])}'" if values[flag] else " -r" * option.takes_value
            lines.append(f"{within} {style} {flag.lstrip('-')}{value} -d {_quoted(option.help)}")
    return lines


def _quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
