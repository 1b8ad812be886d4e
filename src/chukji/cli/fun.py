"""The commands for Fun."""

from __future__ import annotations

from typing import Final

from chukji.cli.options import PLAN, REPORT_FORMATS, Command, Option, integer, names, positive_integer

_INPUT: Final = Option(
    "--input", "the values of 'input', or with NAME= of another free variable", "[NAME=]SET", repeatable=True
)
_SOLVING: Final = (
    Option("-k", "tell calls apart by their N latest call sites (default: 0)", "N", integer),
    Option("--no-prune", "count the constraints of unreachable code too"),
)
_ANALYSIS: Final = (
    Option(
        "--domain",
        "integers: sign, constant, interval, congruence (default: ranges of the program's constants)",
        "NAME[,NAME...]",
        names,
    ),
    *_SOLVING,
)
_GRAPH_FORMATS: Final = ("text", "json", "dot")

COMMANDS: Final = {
    "run": Command(
        (_INPUT, Option("--steps", "stop after this many (default: 10,000,000)", "N", positive_integer)),
        examples=("chukji run config.fun --input 'Cfg(On)'",),
    ),
    "flow": Command(
        (_INPUT, *_ANALYSIS, Option("--expressions", "also show the values of every expression")),
        _GRAPH_FORMATS,
        ("chukji flow config.fun --input 'Cfg(On | Off)' -k 1",),
    ),
    "check": Command((_INPUT, *_ANALYSIS), REPORT_FORMATS, ("chukji check config.fun --input 'Cfg(_)'",)),
    "equations": Command(
        (_INPUT, *_ANALYSIS, Option("--all", "also give the result for each sign of the free variables")),
        examples=("chukji equations free_variable.fun --all",),
    ),
    "slice": Command(
        (
            Option("--result", "the values in question", "SET", required=True),
            Option("--at", "of this variable or expression (default: the program)", "NAME|LINE:COLUMN"),
            *_SOLVING,
        ),
        examples=("chukji slice config.fun --result 'Yes(_)'",),
    ),
    "prepare": Command(
        (PLAN, Option("--mode", "default: sliced", choices=("sliced", "deferred")), *_ANALYSIS),
        examples=("chukji prepare config.fun --mode sliced -o config.plan",),
    ),
    "specialize": Command((_INPUT,), _GRAPH_FORMATS, ("chukji specialize config.plan --input 'Cfg(Off)'",)),
}
