"""One pass over a program: its strategy, its budget, the calls in progress and its journal."""

from __future__ import annotations

from time import monotonic
from typing import TYPE_CHECKING, Final, final

from chukji.analysis.journal import CallPath, Failure, Journal, Site
from chukji.ir.checks import Check
from chukji.ir.source import Location
from chukji.memory.objects import Object
from chukji.memory.shapes import Shape
from chukji.memory.state import State
from chukji.memory.values import METER, Value

if TYPE_CHECKING:
    from chukji.analysis.image import Image
    from chukji.analysis.recursion import Recursion
    from chukji.analysis.relational import Relational
    from chukji.analysis.relevance import Relevance
    from chukji.analysis.routine import Invocation, Outcome, Routine
    from chukji.analysis.summaries import Cache

_POLL_INTERVAL: Final = 20_000


@final
class Strategy:
    """The means that a pass may use. Amounts of work are in the units of `METER`."""

    def __init__(self, name: str, budget: int) -> None:
        self.name = name
        #: Once it is spent, the pass hurries: nothing more is unrolled, unfolded or kept apart.
        self.budget = budget
        #: Past this much work the pass is given up; -1 if it has to finish.
        self.limit = -1
        #: How many states may be kept apart at a point, in the functions of `focus`.
        self.partitions = 1
        self.focus: set[str] = set()
        #: How many states may be kept apart there by their flags, in loops too, and the flags that are in memory.
        self.modes = 1
        self.selector_cells: list[tuple[Object, int, Shape, bool]] = []
        #: How many turns of a loop are made apart from its fixpoint though its end is not in sight.
        self.peeling = 0
        #: The longest loop that is unrolled although it may end at any turn.
        self.loose_trips = 0
        #: How many turns are joined before widening starts.
        self.delay = 0
        #: In how many contexts a costly function is analysed before they are merged.
        self.contexts = 16
        #: Whether loops are unrolled and recursion is unfolded at all.
        self.unrolls = True
        #: The top state of the numeric domain that relates variables in the functions of `focus`, if any.
        self.domain: object = None
        #: Whether that domain is to stand alone, not beside the intervals.
        self.is_exact = False
        #: The variables that get relations; all, if it is `None`.
        self.relevance: Relevance | None = None
        #: The work that relations may take in any one function.
        self.relating_budget = budget


class Abandoned(Exception):
    """The pass has run out of work or time, and claims nothing."""


@final
class Frame:
    """A function that is running."""

    def __init__(self, routine: Routine, arguments: list[Value], forks: int) -> None:
        self.routine = routine
        self.arguments = arguments
        self.depth = routine.depth
        self.forks = forks
        #: What `alloca` has made here.
        self.scratch: list[Object] = []


class Caller:
    """How calls are made. A call analyses a body, which makes calls, so each side knows only this of the other."""

    def perform(self, call: Invocation, state: State) -> list[Outcome]:
        """Make the call, and assign its result in each outcome that returns."""
        raise NotImplementedError

    def invoke(
        self, code: Object, state: State, arguments: list[Value], shapes: list[Shape], call: Invocation
    ) -> list[Outcome]:
        """Call a function on behalf of the instruction. Each outcome has the caller's registers again."""
        raise NotImplementedError

    def call_routine(self, routine: Routine, state: State, arguments: list[Value], call: Invocation) -> list[Outcome]:
        """As `call_body`, but through the cache, and with an end to any recursion."""
        raise NotImplementedError

    def call_body(self, routine: Routine, state: State, arguments: list[Value]) -> list[Outcome]:
        """Analyse the body. The outcomes have no registers, and only the moves that the call made."""
        raise NotImplementedError


@final
class Run:
    def __init__(self, image: Image, strategy: Strategy, deadline: float) -> None:
        self.caller = Caller()
        self.image = image
        self.world = image.world
        self.strategy = strategy
        #: The relations of this pass, and the same again while the running function is one that has them.
        self.relating: Relational | None = None
        self.relational: Relational | None = None
        self.path: CallPath | None = None
        self.frames: list[Frame] = []
        self.journal = Journal(image.next_number(), None)
        self.caches: dict[Routine, Cache] = {}
        self.recursions: dict[Routine, Recursion] = {}
        #: The outermost frame whose unfinished recursion has been relied on.
        self.provisional = 1 << 30
        #: How many allocations have been named after the calls in progress.
        self.allocations = 0
        #: How many fixpoints are being sought around the present point.
        self.widening = 0
        #: How many branches have gone both ways.
        self.forks = 0
        #: Whether anything was widened or merged to save work, so that a larger budget may do better.
        self.economized = False
        self.started = METER.work
        self.hurry_at = 0
        self.despair_at = 0
        self.allot(strategy.budget)
        #: Whether the entries are a library's, so that little is known of any argument.
        self.is_library = False
        #: How many calls in progress tell allocations apart.
        self.allocation_depth = 3
        #: The functions whose recursion is solved from the outermost call on, each with the number of its cycle.
        self.cycles: dict[str, int] = {}
        self.poll_at = METER.work
        self.deadline = deadline
        #: The statement being analysed, for the report of an internal fault.
        self.site: Site | None = None

    def passes(self, site: Site) -> None:
        journal = self.journal
        if site.recorded_in != journal.number:
            site.recorded_in = journal.number
            journal.passed[site] = None

    def fails(self, check: Check, template: str, *values: Value | str | int) -> None:
        if check not in self.journal.failures:
            self.journal.failures[check] = Failure(template, values, self.path)

    def assumes(self, text: str) -> None:
        self.journal.assumptions[text] = None

    def gives_up(self, construct: str, location: Location) -> None:
        self.journal.obstacles[f"{location}: {construct} is not modelled"] = None

    def begin_journal(self) -> Journal:
        """Start a journal that may be dropped, and give the one that it interrupts."""
        outer = self.journal
        self.journal = Journal(self.image.next_number(), self.path)
        return outer

    def end_journal(self, outer: Journal) -> Journal:
        inner = self.journal
        self.journal = outer
        return inner

    def allot(self, budget: int) -> None:
        """From here on, so much work may be done without hurry."""
        self.hurry_at = METER.work + budget
        self.despair_at = self.hurry_at + 2 * budget

    def is_hurried(self) -> bool:
        if METER.work < self.hurry_at:
            return False
        self.economized = True
        return True

    def is_desperate(self) -> bool:
        return METER.work > self.despair_at

    def allowance(self) -> int:
        """The work that one loop or recursion may take to be executed turn by turn."""
        if not self.strategy.unrolls:
            return 0
        return (self.hurry_at - METER.work) * 3 // 4 >> min(3 * self.widening, 7)

    def poll(self) -> None:
        self.poll_at = METER.work + _POLL_INTERVAL
        limit = self.strategy.limit
        if 0 <= limit < METER.work - self.started or (self.deadline and monotonic() > self.deadline):
            raise Abandoned
        self.image.progress(self.strategy.name, METER.work - self.started, self.strategy.budget)
