"""The commands for C."""

from __future__ import annotations

from typing import Final

from chukji.cli.options import (
    ANALYSIS,
    EFFORT,
    PLAN,
    REPORT_FORMATS,
    SPECIALIZE,
    TIMEOUT,
    Command,
    Option,
    integer,
    names,
    positive_integer,
)
from chukji.ir.checks import ON_REQUEST
from chukji.project.options import address_range


def _compiler(flag: str, help: str, metavar: str = "") -> Option:
    def arguments(value: str) -> list[str]:
        if flag == "-std" or flag.startswith("-f"):
            return [f"{flag}={value}"]
        return [flag + value] if len(flag) == 2 else [flag, value]

    return Option(flag, help, metavar, arguments, repeatable=True, keyword="flags")


def _list(flags: str, help: str, metavar: str) -> Option:
    return Option(flags, help, metavar, lambda text: list(names(text)), repeatable=True)


_PROGRAM: Final = (
    _compiler("-I", "look for headers in this folder", "DIR"),
    _compiler("-isystem", "look for system headers in this folder", "DIR"),
    _compiler("-D", "define a macro", "NAME[=VALUE]"),
    _compiler("-U", "undefine a macro", "NAME"),
    _compiler("-include", "include this file first", "FILE"),
    _compiler("-std", "the dialect, as in -std=c99", "DIALECT"),
    _compiler("-fwrapv", "signed arithmetic wraps around"),
    _compiler("-funsigned-char", "plain char is unsigned"),
    _compiler("-fsigned-char", "plain char is signed"),
    _compiler("-fshort-enums", "each enum is as small as it can be"),
    _compiler("-m", "a machine option, as in -m32 or -mcpu=cortex-m4", "OPTION"),
    _compiler("-finput-charset", "the encoding that the compiler converts the source from", "NAME"),
    Option("--target", "the machine, such as arm-none-eabi or msp430", "TRIPLE"),
    Option("-p --build", "take files and flags from BUILD/compile_commands.json", "BUILD"),
    Option("--program", "of several programs, only this target or the one with this main file", "NAME"),
    Option("--exclude", "leave out this file, folder or pattern", "PATH", repeatable=True),
    Option("--stubs", "C whose definitions replace or supply functions", "PATH", repeatable=True),
    Option("--config", "settings (default: the nearest chukji.toml)", "FILE"),
    _list("--entry", "where execution starts (default: main); repeatable", "NAME"),
    _list("--enable", f"also check for: {', '.join(ON_REQUEST)}", "KIND")._replace(hints=ON_REQUEST),
    Option(
        "--registers", "addresses of memory-mapped registers", "LOW..HIGH", address_range, repeatable=True
    ),
    _list("--vary", "treat this global as an input, whatever its initializer says", "NAME"),
    Option("--no-cache", "neither read nor write the cache"),
)
_ANALYSIS: Final = (
    *_PROGRAM,
    Option("--library", "check every external function, called in any order"),
    _list("--interrupts", "handlers that may run at any time", "NAME[,NAME...]"),
    *ANALYSIS,
    Option("-j --jobs", "how many processes to use (default: 1)", "N", positive_integer),
    Option("--scheduler", "run the jobs on this Dask cluster, which must be one you trust", "ADDRESS"),
)

COMMANDS: Final = {
    "check": Command(
        (*_ANALYSIS, Option("--reproducers", "write a C file here for each confirmed alarm", "DIR")),
        REPORT_FORMATS,
        (
            "chukji check main.c ring.c -Iinclude -DNDEBUG",
            "chukji check -p build --format sarif -o chukji.sarif",
            "chukji check src --library --format html -o report.html",
            "chukji check src --target arm-none-eabi --registers 0x40000000..0x5fffffff --interrupts tick",
            "chukji check src --baseline chukji-baseline.json",
        ),
    ),
    "invariants": Command(_ANALYSIS, examples=("chukji invariants ring.c --entry push",)),
    "run": Command(
        (
            *_PROGRAM,
            Option(
                "--input", "an input's values, one for each use", "NAME=VALUE[,VALUE...]", repeatable=True
            ),
            Option("--seed", "draw the other inputs at random (default: they are 0)", "N", integer),
            Option("--steps", "stop after this many (default: 100,000,000)", "N", positive_integer),
        ),
        examples=("chukji run ring.c --entry push --input count=17", "chukji run main.c --seed 1"),
    ),
    "prepare": Command(
        (PLAN, *_PROGRAM, EFFORT, TIMEOUT),
        examples=("chukji prepare ring.c --entry push --vary capacity -o ring.plan",),
    ),
    "specialize": SPECIALIZE,
    "flow": Command(_ANALYSIS, ("text", "json", "dot"), ("chukji flow src --format dot -o calls.dot",)),
}
