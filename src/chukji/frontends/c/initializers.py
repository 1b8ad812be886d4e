"""Initial values, of locals and of statics."""

from __future__ import annotations

from chukji.errors import InputError
from chukji.frontends.c import arithmetic, designators, expressions, kinds, operands, places, variable_arrays
from chukji.frontends.c.builder import Builder, Local
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.symbols import Definition, Linker
from chukji.frontends.c.tree import CALLS, WRITES, Node, unconverted
from chukji.ir.expressions import Address, Bytes, Constant, Expression, Load, Offset, Read, Variable
from chukji.ir.expressions import operands as ir_operands
from chukji.ir.instructions import Declare, Instruction, Store, Unsupported
from chukji.ir.types import ArrayType, IntType, bit_size, is_scalar, representation


def local(b: Builder, variable: Variable, type: CType, node: Node) -> None:
    """The variable's lifetime has started."""
    if not variable.in_memory:
        places.assign(b, variable, expressions.convert(b, expressions.value(b, node), type, node, True))
        return
    address = b.linker.address_of(variable)
    items = designators.Flattening(b, type, node).items
    if type.is_variable and isinstance(type.ir, ArrayType):
        b.decline("an initializer of a variable-length array", node)
        return
    if not _cover(items, type):
        b.emit(Store(address, Bytes(b"", type.ir)))
    known: dict[Node, Expression] = {}
    nodes = [item.node for item in items if item.node is not None and not isinstance(item.type.ir, ArrayType)]
    if node.effects & (CALLS | WRITES):
        nodes = list(dict.fromkeys(nodes))
        known = dict(zip(nodes, operands.values(b, nodes, node, CALLS | WRITES), strict=True))
    for item in items:
        value = _value(b, item, known)
        b.emit(Store(arithmetic.displaced(b, address, item.bit >> 3), value, item.bit & 7))


def _cover(items: list[designators.Item], type: CType) -> bool:
    """Whether the items fill the object, one after another."""
    reach = 0
    for item in items:
        if item.bit != reach:
            return False
        reach += bit_size(item.type.ir)
    return reach >= bit_size(type.ir)


def _value(b: Builder, item: designators.Item, known: dict[Node, Expression]) -> Expression:
    node, type = item.node, item.type.ir
    if node is None:
        return arithmetic.zero(type) if is_scalar(type) else Bytes(b"", type)
    if not isinstance(type, ArrayType):
        return expressions.convert(b, known.get(node) or expressions.value(b, node), item.type, node, True)
    if not designators.is_string_for(item.type, node):
        return places.load(b, places.place(b, unconverted(node)))
    data = places.string_bytes(b, unconverted(node))
    if type.length is None:
        type = ArrayType(type.element, len(data) // type.element.size + 1)
    return Bytes(data[: type.size], type)


def static(b: Builder, variable: Variable, type: CType, node: Node | None) -> None:
    entries: list[tuple[int, Expression]] = []
    variable.initializer = entries
    if node is None:
        return
    was_static = b.is_static
    b.is_static = True
    reach = 0
    for item in designators.Flattening(b, type, node).items:
        value = _constant(b, item)
        end = item.bit + bit_size(value.type)
        if item.bit < reach or not (isinstance(value, Constant) and value.value == 0):
            entries.append((item.bit, value))
        reach = max(reach, end)
    variable.size = max(variable.size, (reach + 7) >> 3)
    b.is_static = was_static


def _constant(b: Builder, item: designators.Item) -> Expression:
    """What Clang can fold and the lowering cannot, such as `strlen("ab")`, is taken from Clang."""
    type = item.type.ir
    if item.node is not None and isinstance(type, IntType) and not type.is_bool:
        literal = unconverted(item.node)
        if literal.kind == kinds.INTEGER:  # Most of a table.
            return Constant(type.wrap(literal.detail), type)
    emitted: list[Instruction] = []
    index, outer = b.index, b.instructions
    terminator = b.blocks[index].terminator
    b.instructions = emitted
    value = _value(b, item, {})
    is_plain = not emitted and b.index == index and not _reads(value)
    b.blocks[index].terminator = terminator
    b.index, b.instructions = index, outer
    node = item.node
    if is_plain or node is None:
        return value
    folded = expressions.evaluated(b, node)
    if folded is not None:
        return _constant_conversion(b, folded, item, node)
    declined = [instruction.construct for instruction in emitted if isinstance(instruction, Unsupported)]
    b.linker.unsupported.append((declined[0] if declined else "this constant expression", b.location(node)))
    return Bytes(b"", ArrayType(b.types.byte, 0))


def _constant_conversion(b: Builder, value: Expression, item: designators.Item, node: Node) -> Expression:
    outer = b.instructions
    b.instructions = []
    converted = expressions.convert(b, value, item.type, node, True)
    b.instructions = outer
    return converted


def _reads(value: Expression) -> bool:
    if isinstance(value, Constant):
        return False
    return isinstance(value, Load | Read) or any(_reads(operand) for operand in ir_operands(value))


def integer(b: Builder, node: Node) -> int:
    """A `case` label or a designator."""
    was_static = b.is_static
    b.is_static = True
    value = _constant(b, designators.Item(0, b.type(node), node))
    b.is_static = was_static
    if not isinstance(value, Constant):
        value = expressions.evaluated(b, node) or value
    if not isinstance(value, Constant):
        raise InputError(f"{b.location(node)}: cannot work out this constant")
    return value.value


def define(linker: Linker, definition: Definition) -> None:
    """Gives a variable at file scope its initial value, unless it has it."""
    address = linker.addresses[definition]
    assert isinstance(address, Address)
    variable = address.variable
    if variable.initializer is None:
        tree = definition.tree()
        b = Builder(linker, definition.module, tree, None)
        static(b, variable, definition.type(), tree.root.initializer())


def constant_part(b: Builder, found: places.Place, load: Load) -> Expression:
    """The value of a constant that another one's initializer reads, if it is simply there."""
    variable = found.variable
    address = load.address
    bit = load.bit
    if isinstance(address, Offset) and isinstance(address.index, Constant):
        bit += 8 * address.index.value * address.scale
        address = address.pointer
    if variable is None or not variable.is_constant or not isinstance(address, Address):
        return load
    if variable in b.linker.definition_of:
        define(b.linker, b.linker.definition_of[variable])
    for start, value in reversed(variable.initializer or []):
        if start < bit + bit_size(load.type) and bit < start + bit_size(value.type):
            return value if start == bit and representation(value.type) == representation(load.type) else load
    return arithmetic.zero(load.type) if variable.initializer is not None and is_scalar(load.type) else load


def compound_literal(b: Builder, node: Node) -> Variable:
    type = b.type(node)
    if b.is_static:
        variable = b.linker.add_static("", type, b.location(node))
        static(b, variable, type, node.children[-1])
        return variable
    variable = Variable("", type.ir, b.location(node), True)
    variable.is_constant = type.is_const
    variable_arrays.evaluate_lengths(b, type, node.children[:-1])
    b.scope.locals.append(Local(variable))
    b.emit(Declare(variable))
    local(b, variable, type, node.children[-1])
    return variable
