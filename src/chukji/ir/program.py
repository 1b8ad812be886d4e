"""Functions as control-flow graphs, and whole programs."""

from __future__ import annotations

from typing import Final, final

from chukji.ir.expressions import Variable
from chukji.ir.instructions import Instruction, Terminator
from chukji.ir.source import Location
from chukji.ir.types import FunctionType, Target, Type

#: Each variadic argument is a header of this many bytes, which starts with the `representation` of
#: its type as an `int`, and then its value, padded to a multiple of the same size.
VARIADIC_SLOT: Final = 16


def variadic_stride(type: Type) -> int:
    return VARIADIC_SLOT * (1 + -(-type.size // VARIADIC_SLOT))


@final
class Block:
    def __init__(self, instructions: list[Instruction], terminator: Terminator) -> None:
        self.instructions = instructions
        self.terminator = terminator


@final
class Function:
    """Execution starts at block 0. A function without a body has no blocks."""

    def __init__(self, name: str, type: FunctionType, location: Location) -> None:
        #: As in the source.
        self.name = name
        self.type = type
        self.location = location
        #: Each has the type that `type.parameters` gives it. One in memory is alive from the start.
        self.parameters: list[Variable] = []
        self.blocks: list[Block] = []
        #: An object that a call fills with the variadic arguments, and that a `va_list` points into.
        self.variadic: Variable | None = None
        self.is_external = True
        self.never_returns = False


@final
class Program:
    """The entries and all that they refer to, directly or not."""

    def __init__(self, target: Target) -> None:
        self.target = target
        #: By name. A static function's key has a suffix, after `@`, that makes it unique.
        self.functions: dict[str, Function] = {}
        self.statics: list[Variable] = []
        self.entries: list[str] = []
        #: What runs before an entry, and after it returns or calls `exit`, in order.
        self.constructors: list[str] = []
        self.destructors: list[str] = []
        #: The kinds of check that were asked for beyond the default ones.
        self.enabled: tuple[str, ...] = ()
