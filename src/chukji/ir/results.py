"""What `check` found."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from chukji.ir.source import Location

Status = Literal["proved", "unreachable", "alarm", "error"]
STATUSES: tuple[Status, ...] = ("proved", "unreachable", "alarm", "error")


class CallSite(NamedTuple):
    """A call made by `function` at this place."""

    function: str
    file: str
    line: int
    column: int


class Bounds(NamedTuple):
    """`None` stands for an open end."""

    min: int | None
    max: int | None


class CheckResult(NamedTuple):
    kind: str
    status: Status
    file: str
    line: int
    column: int
    function: str
    #: The values that explain an alarm, such as "head in [0, 16], but data has 16 elements".
    message: str = ""
    #: How many characters of the line the operation spans.
    width: int = 1
    #: The calls that lead to a failure, innermost first.
    trace: tuple[CallSite, ...] = ()
    #: A condition on the inputs that every failing run meets.
    condition: str | None = None
    #: Inputs on which a replayed run fails this check, as `run` takes them.
    witness: Mapping[str, str] | None = None
    #: The user's reason for living with this alarm or error.
    accepted: str | None = None
    #: The source text of the value in question, which tells apart the checks of one kind at one place.
    subject: str = ""

    @property
    def is_open(self) -> bool:
        return self.status == "alarm" or self.status == "error"

    def cleared(self) -> "CheckResult":
        """This open check, once it is known never to fail."""
        status: Status = "unreachable" if self.status == "error" else "proved"
        return self._replace(status=status, message="", trace=(), condition=None, witness=None, accepted=None)


class Point(NamedTuple):
    """What holds just before a statement."""

    file: str
    line: int
    column: int
    function: str
    reachable: bool
    #: Each variable in scope with its values, such as {"head": "[0, 16]"}.
    values: Mapping[str, str] = {}
    #: What relates several variables, such as "i - n <= 0".
    relations: tuple[str, ...] = ()


class Report(NamedTuple):
    checks: tuple[CheckResult, ...]
    #: Bounds of the first entry's result; `None` if it never returns.
    returns: Bounds | None = None
    assumptions: tuple[str, ...] = ()
    #: Why nothing is claimed, each reason with its place. Empty for a complete result.
    obstacles: tuple[str, ...] = ()
    #: The state before each statement, where that was asked for.
    points: tuple[Point, ...] = ()
    #: For each statement of the analysed functions, whether it may run.
    coverage: Mapping[Location, bool] = {}
    #: Each means of analysis that was used, with the number of checks it was the first to prove.
    means: tuple[tuple[str, int], ...] = ()
    #: What the user should know that is no verdict, such as a comment that accepts nothing.
    warnings: tuple[str, ...] = ()
    #: For an entry with alarms, an expression over its inputs under which none of its checks fails.
    preconditions: Mapping[str, str] = {}

    @property
    def complete(self) -> bool:
        return not self.obstacles

    @property
    def statements(self) -> tuple[int, int]:
        """How many may run, and how many there are."""
        return sum(self.coverage.values()), len(self.coverage)

    @property
    def summary(self) -> dict[Status, int]:
        """How many checks have each status, leaving out the accepted ones."""
        counts = dict.fromkeys(STATUSES, 0)
        for check in self.checks:
            if check.accepted is None:
                counts[check.status] += 1
        return counts

    @property
    def accepted(self) -> tuple[CheckResult, ...]:
        return tuple(check for check in self.checks if check.accepted is not None)

    @property
    def exit_status(self) -> int:
        if self.obstacles:
            return 3
        return int(any(check.is_open and check.accepted is None for check in self.checks))
