"""The commands for While."""

from __future__ import annotations

from typing import Final

from chukji.cli.options import (
    ANALYSIS,
    DOMAIN,
    EFFORT,
    JOIN,
    PLAN,
    REPORT_FORMATS,
    SPECIALIZE,
    TIMEOUT,
    Command,
    Option,
    integer,
    positive_integer,
)

COMMANDS: Final = {
    "check": Command(ANALYSIS, REPORT_FORMATS, ("chukji check loop.while --domain octagon",)),
    "invariants": Command(
        (
            DOMAIN._replace(
                help="this domain or reduced product; repeat it to see several side by side",
                repeatable=True,
                keyword="compare",
            ),
            JOIN,
            Option("--plot", "draw a loop's invariant as SVG, over the states that runs reach", "X,Y"),
            Option("--loop", "the loop to plot (default: the first)", "LINE", positive_integer),
            TIMEOUT,
        ),
        examples=(
            "chukji invariants loop.while --domain interval --domain polyhedra",
            "chukji invariants loop.while --domain octagon --plot x,y -o loop.svg",
        ),
    ),
    "equations": Command(
        (
            DOMAIN._replace(help="this domain or reduced product (default: interval)"),
            JOIN,
            Option("--input", "what a variable starts as (default: anything)", "NAME=VALUE", repeatable=True),
            Option(
                "--form", "which system to solve (default: both)", choices=("both", "functional", "in-out")
            ),
            Option("--all", "on a finite domain, tabulate each unknown instead of solving on demand"),
            Option("--ignore-guards", "let the tests of if and while filter nothing"),
            Option(
                "--widen", "at which unknowns (default: the heads of loops)", choices=("heads", "all", "none")
            ),
            Option(
                "--rounds",
                "stop after this many (default: 1000, or 15 without widening)",
                "N",
                positive_integer,
            ),
        ),
        examples=(
            "chukji equations loop.while --widen all",
            "chukji equations loop.while --domain sign --all",
        ),
    ),
    "prepare": Command((PLAN, EFFORT, TIMEOUT), examples=("chukji prepare loop.while -o loop.plan",)),
    "specialize": SPECIALIZE._replace(examples=()),
    "run": Command(
        (
            Option(
                "--memory",
                "a starting memory, such as x=3,y=0..2; repeatable",
                "NAME=VALUE,...",
                repeatable=True,
            ),
            Option(
                "--input", "the values that an input or ? takes in turn", "NAME=VALUE,...", repeatable=True
            ),
            Option(
                "--steps", "stop each run after this many steps (default: 1000000)", "N", positive_integer
            ),
            Option("--seed", "draw the inputs that are not given, instead of taking 0", "N", integer),
        ),
        examples=("chukji run loop.while --memory x=3,y=0 --memory x=-3,y=1",),
    ),
}
