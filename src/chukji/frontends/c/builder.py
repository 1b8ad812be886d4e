"""The state of lowering one function: its blocks so far, and what its names mean."""

from __future__ import annotations

from typing import Final, final

from chukji.frontends.c import kinds
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.parsing import ParsedFile
from chukji.frontends.c.symbols import Linker, Module
from chukji.frontends.c.tree import Node, Tree, unconverted
from chukji.ir.checks import Check
from chukji.ir.expressions import Constant, Expression, FloatConstant, Load, Read, Variable
from chukji.ir.instructions import (
    Assign,
    Branch,
    Call,
    Declare,
    Instruction,
    Jump,
    Return,
    Terminator,
    Unsupported,
)
from chukji.ir.program import Block, Function
from chukji.ir.source import NOWHERE, Location
from chukji.ir.types import VOID, FloatType, FunctionType, Type, VoidType, is_scalar

#: The value of an expression of type void.
NOTHING: Final = Constant(0, VOID)
_UNFINISHED: Final = Return(None)


@final
class Use(Instruction):
    """A read of a register. It becomes a check, or nothing, once the function's graph is known."""

    def __init__(self, value: Read, node: Node) -> None:
        self.value = value
        self.node = node


@final
class StaticUse(Instruction):
    """A read of a static. It becomes a check if a struct or `memcpy` may bring uninitialized bytes there."""

    def __init__(self, value: Load, node: Node, variable: Variable) -> None:
        self.value = value
        self.node = node
        self.variable = variable


@final
class Local:
    def __init__(self, variable: Variable, is_vla: bool = False, cleanup: Call | None = None) -> None:
        self.variable = variable
        self.is_vla = is_vla
        self.cleanup = cleanup


@final
class Scope:
    """A block of C. `entry` and `entry_index` say where in the IR it starts."""

    def __init__(self, parent: Scope | None, entry: list[Instruction], visible: tuple[Variable, ...]) -> None:
        self.parent = parent
        self.depth: int = 0 if parent is None else parent.depth + 1
        #: How many locals the parent had when this one opened.
        self.position: int = 0 if parent is None else len(parent.locals)
        self.entry = entry
        self.entry_index = len(entry)
        self.visible_outside = visible
        self.locals: list[Local] = []
        #: Whether a jump passes over a declaration in it.
        self.is_bypassed = False


@final
class Label:
    """A block, and the place among the declarations where it lies."""

    def __init__(self, block: int, scope: Scope) -> None:
        self.block = block
        self.scope = scope
        self.position = len(scope.locals)


@final
class Cases:
    def __init__(self, type: Type) -> None:
        self.type = type
        self.ranges: list[tuple[int, int, Label]] = []
        self.default: Label | None = None


@final
class Group:
    """Operands that C may evaluate in any order. Each has the blocks from its cut to the next."""

    def __init__(self, head: int, location: Location, has_jumps: bool) -> None:
        self.head = head
        self.location = location
        self.has_jumps = has_jumps
        self.cuts: list[int] = []


@final
class Draft:
    """A lowered function, with what remains to be done once the whole program is known."""

    def __init__(self, function: Function, file: ParsedFile) -> None:
        self.function = function
        self.file = file
        self.groups: list[Group] = []
        #: Calls whose result is used, each with the list that it is in.
        self.results: list[tuple[list[Instruction], Call]] = []
        #: By the target of each `setjmp`, the locals in scope there.
        self.set_jumps: dict[Variable, list[Variable]] = {}


@final
class Builder:
    def __init__(self, linker: Linker, module: Module, tree: Tree, function: Function | None) -> None:
        self.linker = linker
        self.module = module
        self.file = module.file
        self.types = module.types
        self.target = module.types.target
        self.enabled = linker.program.enabled
        self.addressed = tree.addressed
        #: In a static variable's initializer, where nothing runs and nothing is checked.
        self.is_static = function is None
        #: In an annotation, where integers are unbounded.
        self.is_mathematical = False
        self.function = function or Function("", FunctionType(VOID, [], False), NOWHERE)
        self.draft = Draft(self.function, self.file)
        #: The check at each return from a function that is declared not to return.
        self.broken_promise: Check | None = None
        self.has_cleanups = False
        self.blocks = self.function.blocks
        self.index = self.new_block()
        self.instructions = self.blocks[0].instructions
        #: By the address of a declaration, and of a VLA's length.
        self.variables: dict[int, Variable] = {}
        self.lengths: dict[int, Expression] = {}
        self.visible: tuple[Variable, ...] = ()
        self.scope = Scope(None, self.instructions, ())
        self.bypassed: list[Scope] = []
        #: The objects that hold a record's value until the end of the full expression being lowered.
        self.short_lived: list[Variable] = []
        self.labels: dict[int, Label] = {}
        #: From where to where. They are completed last, when each label's scope is known.
        self.jumps: list[tuple[Label, Label]] = []
        self.breaks: list[Label] = []
        self.continues: list[Label] = []
        self.switches: list[Cases] = []
        #: A label's address is that of a byte of this object.
        self.label_object: Variable | None = None
        self.addressed_labels: list[Label] = []
        self.computed_gotos: list[tuple[Label, Expression, Check]] = []
        #: The `n--` in the condition being lowered, whose assignment is to follow the branch.
        self.postponed: Node | None = None
        self.postponed_update: Assign | None = None

    def new_block(self) -> int:
        self.blocks.append(Block([], _UNFINISHED))
        return len(self.blocks) - 1

    def start(self, block: int) -> None:
        self.index = block
        self.instructions = self.blocks[block].instructions

    def emit(self, instruction: Instruction) -> None:
        self.instructions.append(instruction)

    def end(self, terminator: Terminator) -> None:
        self.blocks[self.index].terminator = terminator

    def jump(self, block: int) -> None:
        self.end(Jump([block]))

    def fall_into(self, block: int) -> None:
        self.jump(block)
        self.start(block)

    def branch(self, condition: Expression, then: int, otherwise: int) -> None:
        if isinstance(condition, Constant):
            self.jump(then if condition.value else otherwise)
        else:
            self.end(Branch(condition, then, otherwise))

    def temporary(self, type: Type) -> Variable:
        return Variable("", type, NOWHERE)

    def saved(self, value: Expression) -> Expression:
        """The value as it is now, whatever is assigned later."""
        if isinstance(value, Constant | FloatConstant) or self.is_static:
            return value
        variable = self.temporary(value.type)
        self.emit(Assign(variable, value))
        return Read(variable)

    def scratch(self, type: Type, node: Node) -> Expression:
        """The address of a nameless object that lives to the end of the block."""
        variable = Variable("", type, self.location(node), True)
        self.scope.locals.append(Local(variable))
        self.emit(Declare(variable))
        return self.linker.address_of(variable)

    def type(self, node: Node) -> CType:
        return self.types.of(node.type)

    def location(self, node: Node) -> Location:
        return self.file.location(node)

    def text(self, node: Node) -> str:
        inner = unconverted(node)
        if inner.kind == kinds.NAME:
            variable = self.variables.get(inner.detail)
            if variable is not None:
                return variable.name
        return self.file.text(inner)

    def check(self, kind: str, node: Node, container: str = "") -> Check:
        """A check of the node's value, placed at the node."""
        return Check(kind, self.location(unconverted(node)), self.function.name, self.text(node), container)

    def decline(self, construct: str, node: Node, type: Type = VOID) -> Expression:
        """Gives a value of the type, which no execution gets to use."""
        self.emit(Unsupported(construct, self.location(node)))
        if isinstance(type, FloatType):
            return FloatConstant(0.0, type)
        if isinstance(type, VoidType) or is_scalar(type):
            return Constant(0, type)
        return Read(self.temporary(type))
