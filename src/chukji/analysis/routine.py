"""A function, translated for analysis: straight runs of steps, each ending in a jump, a test or a call."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from chukji.analysis.journal import Site
from chukji.analysis.selectors import Selectors
from chukji.analysis.steps import Guard, Step
from chukji.analysis.terms import Home, Term
from chukji.ir.instructions import Call
from chukji.ir.program import Function
from chukji.memory.contents import Contents
from chukji.memory.objects import Landmarks, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape
from chukji.memory.state import Register, State
from chukji.memory.values import Value
from chukji.solver.order import Component

if TYPE_CHECKING:
    from chukji.analysis.access import Access

JUMP: Final = 0
CHOICE: Final = 1
BRANCH: Final = 2
SWITCH: Final = 3
CALL: Final = 4
RETURN: Final = 5
#: Where the states that have returned wait, and those that a `longjmp` takes out of the function.
EXIT: Final = 6
ESCAPE: Final = 7

#: The slots of the result, and of the target of a `longjmp`.
RESULT: Final = 0
JUMP_TARGET: Final = 1


@final
class Loop:
    def __init__(self, head: int, depth: int) -> None:
        self.head = head
        self.depth = depth
        #: What the last fixpoint made of the variables that the loop changes: a guess at the next.
        self.register_guesses: list[tuple[Register, Value]] = []
        self.object_guesses: list[tuple[Object, Contents]] = []


@final
class Invocation:
    """A call instruction. The checks of a library model are made when first needed, and kept here."""

    def __init__(self, instruction: Call, caller: str, callee: Term, arguments: list[Term]) -> None:
        self.instruction = instruction
        self.location = instruction.location
        self.caller = caller
        self.callee = callee
        self.arguments = arguments
        self.shapes = [argument.shape for argument in arguments]
        self.target: Register | None = None
        self.in_loop = False
        #: The registers that matter after the call.
        self.live: list[Register] = []
        #: For each argument that reads no memory, a term that can be evaluated again after the call.
        self.echoes: list[Term | None] = []
        self.site = Site([] if instruction.check is None else [instruction.check])
        self.accesses: dict[tuple[int, bool], Access] = {}
        self.conditions: dict[tuple[str, str], Site] = {}
        #: Where a `longjmp` out of the call may land: each block's number, and its node.
        self.landings: list[tuple[int, Node]] = []


@final
class Node:
    def __init__(self, index: int) -> None:
        self.index = index
        self.steps: list[Step] = []
        self.site = Site([], [])
        self.cost = 1
        self.kind = JUMP
        self.successors: list[Node] = []
        self.guard: Guard | None = None
        #: The value that is switched on or returned.
        self.term: Term | None = None
        #: Sorted bounds and the index of a successor; the default is the last successor.
        self.cases: list[tuple[int, int, int]] = []
        self.call: Invocation | None = None
        self.live: list[Register] = []
        self.loop: Loop | None = None
        self.is_head = False
        self.is_join = False
        #: Of a test that may leave its loop: the relation under which the loop goes on. Otherwise -1.
        self.stays = -1
        #: Whether it is a test that may leave its loop, or the first half of one.
        self.may_leave = False
        #: Of the landing of a `setjmp`: its result, and the registers that may have changed since.
        self.landing: tuple[Register, list[Register]] | None = None


@final
class Outcome:
    """One way in which a call ends: with a result, or, if `jump` is set, by a `longjmp` with that value."""

    def __init__(self, state: State, result: Value, jump: Pointer | None = None) -> None:
        self.state = state
        self.result = result
        self.jump = jump
        #: What the callee has found some of its arguments to be, by position.
        self.learnt: list[tuple[int, Value]] = []
        #: Nothing has been evaluated or written since the arguments were, so their own terms can be refined.
        self.is_pure = False


@final
class Routine:
    def __init__(self, key: str, function: Function) -> None:
        self.key = key
        self.function = function
        self.nodes: list[Node] = []
        self.order: list[Component] = []
        self.slots = 2
        self.parameters: list[Register | Home] = []
        self.parameter_shapes: list[Shape] = []
        #: The parameters that are never assigned, by position: what is learnt of them holds of the arguments.
        self.steady: list[tuple[int, Register]] = []
        self.result: Register | None = None
        self.locals: list[Home] = []
        self.selectors = Selectors()
        #: Whether any block that it allocates is only there to be returned.
        self.is_wrapper = False
        self.variadic: Home | None = None
        self.jump_token: Home | None = None
        #: How many calls of it are in progress.
        self.depth = 0
        #: The reading of the meter when the outermost of them began.
        self.entered_at = 0

    def landmarks_of(self, position: int) -> Landmarks:
        parameter = self.parameters[position]
        return parameter.landmarks if isinstance(parameter, Register) else parameter.current.landmarks

    def exit(self) -> Node:
        return self.nodes[-2]

    def escape(self) -> Node:
        return self.nodes[-1]
