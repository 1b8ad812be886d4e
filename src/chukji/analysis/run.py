"""One pass over a program: its strategy, its budget, the calls in progress and its journal."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, Final, final

from chukji.analysis.journal import CallPath, EntryCall, Failure, Journal, Site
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
_LEAST_ALLOWANCE: Final = 1500


@final
class Strategy:
    """The means that a pass may use. Amounts of work are in the units of `METER`."""

    def __init__(self, name: str, budget: int) -> None:
        self.name = name
        #: Once it is spent, the pass hurries: only short loops are unrolled, and contexts are merged sooner.
        self.budget = budget
        #: Past this much work the pass is given up; -1 if it has to finish.
        self.limit = -1
        #: How many states may be kept apart at a point, in the functions of `focus`.
        self.partitions = 1
        self.focus: set[str] = set()
        #: How many states may be kept apart there by their flags, in loops too, and the flags in memory.
        self.modes = 1
        self.selector_cells: list[tuple[Object, int, Shape, bool]] = []
        #: How many turns of a loop are made apart from its fixpoint though its end is not in sight.
        self.peeling = 0
        #: How many turns are made in which a test was decided, though the loop came no nearer to its end.
        self.patience = 1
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
        #: Whether joins are to keep its states small, at some cost in precision.
        self.is_frugal = False
        #: The variables that get relations; all, if it is `None`.
        self.relevance: Relevance | None = None
        #: The work that keeping states apart or relating variables may add, in all and in any one function.
        self.extra_budget = 0
        self.extra_budget_each = 0
        #: How much more than `budget` it may take to analyse the entries of a library again.
        self.entries_budget = 0
        #: Whether a library starts in the states that the last pass left it in, which saves rounds.
        self.resumes_library = False


class Abandoned(Exception):
    """The pass has run out of work or time, and claims nothing."""


class _GivenUp(Exception):
    """One entry has run out of work."""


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
    """How calls are made. A call analyses a body, which makes calls in turn through this."""

    def perform(self, call: Invocation, state: State) -> list[Outcome]:
        """Make the call, and assign its result in each outcome that returns."""
        raise NotImplementedError

    def invoke(
        self, code: Object, state: State, arguments: list[Value], shapes: list[Shape], call: Invocation
    ) -> list[Outcome]:
        """Call a function on behalf of the instruction. Each outcome has the caller's registers again."""
        raise NotImplementedError

    def call_routine(
        self, routine: Routine, state: State, arguments: list[Value], call: Invocation
    ) -> list[Outcome]:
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
        self.entry_calls: dict[str, EntryCall] = {}
        #: The reading of the meter at which the work of `within` is given up, or -1.
        self._give_up_at = -1
        #: How many calls in progress tell allocations apart.
        self.allocation_depth = 3
        #: The functions whose recursion is solved from the outermost call on, with their cycles' numbers.
        self.cycles: dict[str, int] = {}
        self.poll_at = METER.work
        self._extra: dict[Routine, int] = {}
        self._extra_in_all = 0
        self.ran_out = False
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

    def cuts(self, check: Check, template: str, *values: Value | str | int) -> bool:
        """Report what is no fault in itself, and say whether the executions that do it may be dropped.

        A sharper pass might follow them without an alarm, so only the first cuts anew, and its alarms stay.
        """
        twins = self.image.cuts
        if check not in twins and self.image.may_cut_anew:
            twins[check] = Check(check.kind, check.location, check.function, check.subject)
        if check in twins:
            self.fails(twins[check], template, *values)
        return check in twins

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

    def renew_extra(self) -> None:
        """Each function may spend its share of the extra budget again, unless that was too little."""
        share = self.strategy.extra_budget_each
        self._extra = {routine: spent for routine, spent in self._extra.items() if spent >= share}

    def is_hurried(self) -> bool:
        if METER.work < self.hurry_at:
            return False
        self.economized = True
        return True

    def spend_extra(self, routine: Routine, work: int) -> None:
        """Work that a plain pass would not have done. It has its own budget, and hurries nothing else."""
        self._extra[routine] = self._extra.get(routine, 0) + work
        self._extra_in_all += work
        self.hurry_at += work
        self.despair_at += work

    def affords_extra(self, routine: Routine) -> bool:
        strategy = self.strategy
        if (
            self._extra_in_all < strategy.extra_budget
            and self._extra.get(routine, 0) < strategy.extra_budget_each
        ):
            return True
        self.ran_out = True
        return False

    def is_desperate(self) -> bool:
        return METER.work > self.despair_at

    def allowance(self) -> int:
        """The work that one loop or recursion may take to be executed turn by turn."""
        if not self.strategy.unrolls:
            return 0
        share = (self.hurry_at - METER.work) * 3 // 4 >> min(3 * self.widening, 7)
        return share if share > _LEAST_ALLOWANCE else 0 if self.is_desperate() else _LEAST_ALLOWANCE

    def within(self, limit: int, work: Callable[[], EntryCall]) -> EntryCall | None:
        """Analyse an entry, unless that takes more than the limit."""
        journal, footprint, widening = self.journal, self.world.footprint, self.widening
        self._give_up_at = METER.work + limit
        try:
            return work()
        except _GivenUp:
            self.journal, self.world.footprint, self.widening = journal, footprint, widening
            self.frames, self.recursions, self.path, self.relational = [], {}, None, None
            self.provisional = 1 << 30
            self.image.reset()
            return None
        finally:
            self._give_up_at = -1

    def poll(self) -> None:
        self.poll_at = METER.work + _POLL_INTERVAL
        if 0 <= self._give_up_at < METER.work:
            raise _GivenUp
        limit = self.strategy.limit
        if 0 <= limit < METER.work - self.started or (self.deadline and monotonic() > self.deadline):
            raise Abandoned
        self.image.progress(self.strategy.name, METER.work - self.started, self.strategy.budget)
