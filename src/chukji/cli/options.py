"""How a language declares its commands, and the options that several languages share.

`cli/LANGUAGE.py` has `COMMANDS: dict[str, Command]`. A command calls the function of its name in
`api/LANGUAGE.py` with the list of paths and one keyword for each option that the user gave.
"""

from collections.abc import Callable
from typing import Final, NamedTuple


class Option(NamedTuple):
    #: Its spellings, separated by spaces, such as "-j --jobs".
    flags: str
    help: str
    #: What `--help` calls its value. An option with neither this nor choices is a switch, passed as `True`.
    metavar: str = ""
    #: Raises `ValueError`, saying what was expected, if the text is no such value.
    convert: Callable[[str], object] = str
    choices: tuple[str, ...] = ()
    #: Passed as a list of all its values. Otherwise the last one counts.
    #: A list from `convert` adds several values. A repeatable switch adds its own spelling.
    repeatable: bool = False
    required: bool = False
    #: By default the last spelling, with underscores for hyphens.
    keyword: str = ""
    #: Values that a shell offers, where others are allowed too.
    hints: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.keyword or self.flags.split()[-1].lstrip("-").replace("-", "_")

    @property
    def takes_value(self) -> bool:
        return bool(self.metavar or self.choices)


class Command(NamedTuple):
    """A command that declares `-o` writes that file itself, and its result goes to standard output."""

    options: tuple[Option, ...] = ()
    #: The first is the default. Format `x` prints the result's `to_x()`.
    formats: tuple[str, ...] = ("text", "json")
    #: Whole command lines, for `--help`.
    examples: tuple[str, ...] = ()


def integer(text: str) -> int:
    try:
        return int(text, 0)
    except ValueError:
        raise ValueError("expected a whole number") from None


def positive_integer(text: str) -> int:
    if integer(text) < 1:
        raise ValueError("expected a whole number above 0")
    return integer(text)


def seconds(text: str) -> float:
    try:
        if 0 < float(text) < 1e8:
            return float(text)
    except ValueError:
        pass
    raise ValueError("expected a number of seconds above 0")


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


#: For a command whose result is a `Report`.
REPORT_FORMATS: Final = ("text", "json", "sarif", "html", "junit")

EFFORT: Final = Option(
    "--effort", "how much work to spend on alarms (default: normal)", choices=("low", "normal", "high")
)
_DOMAINS: Final = (
    "sign",
    "constant",
    "interval",
    "congruence",
    "pentagon",
    "equalities",
    "octagon",
    "polyhedra",
)
DOMAIN: Final = Option(
    "--domain",
    f"exactly this domain or reduced product, with no refinement: {', '.join(_DOMAINS)}",
    "NAME[,NAME...]",
    names,
    hints=_DOMAINS,
)
JOIN: Final = Option(
    "--join",
    "reduce a product's operands before joining (default), or not",
    choices=("reduced", "plain"),
)
TIMEOUT: Final = Option(
    "--timeout", "stop refining and report the best sound result so far", "SECONDS", seconds
)
ANALYSIS: Final = (EFFORT, DOMAIN, JOIN, TIMEOUT)
PLAN: Final = Option("-o --output", "where to write the plan", "PLAN", required=True)
#: For C and While.
SPECIALIZE: Final = Command(
    (Option("--input", "what an input is known to be", "NAME=VALUE|NAME=LOW..HIGH", repeatable=True),),
    REPORT_FORMATS,
    ("chukji specialize ring.plan --input count=32 --input stride=0..2",),
)
