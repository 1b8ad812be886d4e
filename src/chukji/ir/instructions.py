"""Instructions, and the terminators that end a block. Blocks are named by their index."""

from __future__ import annotations

from typing import final

from chukji.ir.checks import Check
from chukji.ir.expressions import Binary, Expression, Load, Read, Variable
from chukji.ir.source import Location
from chukji.ir.types import FunctionType


class Instruction:
    pass


@final
class Statement(Instruction):
    """Marks the start of a source statement, or a test of a loop's condition. It does nothing.

    `scope` has the named locals that are visible; consecutive marks share one tuple where they can.
    """

    def __init__(self, location: Location, scope: tuple[Variable, ...] = ()) -> None:
        self.location = location
        self.scope = scope


@final
class Assign(Instruction):
    def __init__(self, target: Variable, value: Expression) -> None:
        self.target = target
        self.value = value


@final
class Store(Instruction):
    """Writes as many bits as the value's type has, `bit` bits after the address."""

    def __init__(self, address: Expression, value: Expression, bit: int = 0) -> None:
        self.address = address
        self.value = value
        self.bit = bit


@final
class Input(Instruction):
    """Gives a register any value of its type. Each read of a volatile object is one.

    `name` is the source text of what is read, by which `run` is given its values. `stored` is the
    volatile object itself, whose content `run` takes where it is given no value.
    """

    def __init__(self, target: Variable, name: str, location: Location, stored: Load | None = None) -> None:
        self.target = target
        self.name = name
        self.location = location
        self.stored = stored


@final
class Declare(Instruction):
    """Starts a local's lifetime, unless it has started, and leaves it uninitialized.

    Registers are uninitialized when a function starts. `size` is that of a VLA, in bytes.
    """

    def __init__(self, variable: Variable, size: Expression | None = None) -> None:
        self.variable = variable
        self.size = size


@final
class Release(Instruction):
    """Ends the lifetime of a local in memory, if it has started. Leaving a function ends them all."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable


@final
class Call(Instruction):
    """Calls the function that `callee` points to. Arguments are already converted or promoted.

    `check` (invalid-call) is `None` for a direct call that is known to match the definition.
    The target is left uninitialized by a function that returns no value. The checks of a library
    model arise at `location`, and `subjects` has the source text of each argument for them.
    """

    def __init__(
        self,
        target: Variable | None,
        callee: Expression,
        arguments: list[Expression],
        type: FunctionType,
        location: Location,
        check: Check | None = None,
        subjects: tuple[str, ...] = (),
    ) -> None:
        self.target = target
        self.callee = callee
        self.arguments = arguments
        self.type = type
        self.location = location
        self.check = check
        self.subjects = subjects


@final
class SetJump(Instruction):
    """`setjmp`: makes the buffer name this activation and the block `landing`.

    A `longjmp` to it arrives there through the `Resume` after the call in progress, with its value
    in `target`; `SetJump` itself sets `target` to 0.
    """

    def __init__(self, target: Variable, buffer: Expression, landing: int) -> None:
        self.target = target
        self.buffer = buffer
        self.landing = landing


@final
class Assume(Instruction):
    """Executions in which the condition is 0 stop here, without a fault."""

    def __init__(self, condition: Expression) -> None:
        self.condition = condition


@final
class Assumption(Instruction):
    """Reaching this adds the text to the report's assumptions."""

    def __init__(self, text: str) -> None:
        self.text = text


@final
class Unsupported(Instruction):
    """Reaching this makes the result incomplete."""

    def __init__(self, construct: str, location: Location) -> None:
        self.construct = construct
        self.location = location


@final
class CheckTrue(Instruction):
    """The scalar is not zero: an assertion, a divisor.

    `assert(a && b)` is branches that end in `CheckTrue(1)` and `CheckTrue(0)` with one shared check.
    """

    def __init__(self, condition: Expression, check: Check) -> None:
        self.condition = condition
        self.check = check


@final
class CheckRange(Instruction):
    """`low <= value <= high`: an index, a shift, a size, a conversion. A float is truncated first."""

    def __init__(self, value: Expression, low: int, high: int, check: Check) -> None:
        self.value = value
        self.low = low
        self.high = high
        self.check = check


@final
class CheckOverflow(Instruction):
    """The exact result lies in the operation's integer type."""

    def __init__(self, operation: Binary, check: Check) -> None:
        self.operation = operation
        self.check = check


@final
class CheckFinite(Instruction):
    def __init__(self, value: Expression, check: Check) -> None:
        self.value = value
        self.check = check


@final
class CheckInitialized(Instruction):
    """Every bit of the scalar has been written. If not, it gets some value, and execution goes on."""

    def __init__(self, value: Read | Load, check: Check) -> None:
        self.value = value
        self.check = check


@final
class CheckAccess(Instruction):
    """`size` bytes at the address may be read, or written. Only the checks that are given are made.

    They are made in the order of the parameters. An address near null (`&p->field`) counts as null.
    With size 0 and `bounds` alone, it checks that pointer arithmetic stayed within its object.
    """

    def __init__(
        self,
        address: Expression,
        size: int,
        null: Check | None,
        dangling: Check | None,
        bounds: Check | None,
        writable: Check | None = None,
        aligned: Check | None = None,
        align: int = 1,
    ) -> None:
        self.address = address
        self.size = size
        self.null = null
        self.dangling = dangling
        self.bounds = bounds
        self.writable = writable
        self.aligned = aligned
        self.align = align


@final
class CheckSameObject(Instruction):
    def __init__(self, left: Expression, right: Expression, check: Check) -> None:
        self.left = left
        self.right = right
        self.check = check


class Terminator:
    def __init__(self, successors: list[int]) -> None:
        self.successors = successors


@final
class Jump(Terminator):
    """Goes on at any one of its successors: While's `?`, or the possible orders of evaluation."""


@final
class Branch(Terminator):
    """To the first successor unless the scalar is zero, else to the second."""

    def __init__(self, condition: Expression, then: int, otherwise: int) -> None:
        super().__init__([then, otherwise])
        self.condition = condition


@final
class Switch(Terminator):
    """`cases` are sorted, disjoint (low, high, block)."""

    def __init__(self, value: Expression, cases: list[tuple[int, int, int]], default: int) -> None:
        super().__init__(list(dict.fromkeys([*(block for _, _, block in cases), default])))
        self.value = value
        self.cases = cases
        self.default = default


@final
class Resume(Terminator):
    """Follows each call in a function that uses `setjmp`: to `next`, or by `longjmp` to a landing."""

    def __init__(self, next: int, landings: list[int]) -> None:
        super().__init__([next, *landings])


@final
class Return(Terminator):
    def __init__(self, value: Expression | None) -> None:
        super().__init__([])
        self.value = value


def checks_of(instruction: Instruction) -> list[Check]:
    if isinstance(
        instruction, CheckTrue | CheckRange | CheckOverflow | CheckFinite | CheckInitialized | CheckSameObject
    ):
        return [instruction.check]
    if isinstance(instruction, CheckAccess):
        parts = (
            instruction.null,
            instruction.dangling,
            instruction.bounds,
            instruction.writable,
            instruction.aligned,
        )
        return [check for check in parts if check is not None]
    if isinstance(instruction, Call) and instruction.check is not None:
        return [instruction.check]
    return []
