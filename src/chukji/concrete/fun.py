"""The interpreter of Fun. Its stack is a list, so only the step limit bounds the depth of a recursion."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Final, TypeAlias, final

from chukji.errors import IncompleteError, InputError
from chukji.frontends.fun import syntax
from chukji.frontends.fun.syntax import INVALID_CALL, INVALID_OPERAND, MATCH_FAILURE, Node, Program, Shape
from chukji.sets.atoms import ABSENT, Data, Others
from chukji.sets.graphs import components
from chukji.sets.inputs import Input

DEFAULT_STEPS: Final = 10_000_000
MAX_BITS: Final = 1 << 16


@final
class Constructed:
    __slots__ = ("fields", "name")

    def __init__(self, name: str, fields: tuple[Value, ...]) -> None:
        self.name = name
        self.fields = fields


@final
class Closure:
    __slots__ = ("captured", "function")

    def __init__(self, function: syntax.Function, captured: dict[int, Value]) -> None:
        self.function = function
        self.captured = captured


#: `None` is unit.
Value: TypeAlias = int | Constructed | Closure | None
Observer: TypeAlias = Callable[[Node, Value], None]

_TRUTHS: Final = (Constructed("False", ()), Constructed("True", ()))
_OPERATORS: Final[dict[str, Callable[[int, int], int]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
}


class Failure(Exception):
    def __init__(self, kind: str, operation: Node, operand: Node, value: Value) -> None:
        self.kind = kind
        self.operation = operation
        self.operand = operand
        self.value = value


def single_values(input: Input, names: list[str]) -> dict[str, Value]:
    """The value of each free variable, whose set must have exactly one."""

    def fields(piece: int) -> list[int]:
        return [
            field for atom in input.pieces[piece].atoms if isinstance(atom, Data) for field in atom.fields
        ]

    values: dict[int, Value] = {}
    for name in names:
        if name not in input.roots:
            raise InputError(f"'{name}' is free, so 'run' needs a value for it: --input {name}=VALUE")
        for piece, *_ in components([input.roots[name]], fields):
            ranges, atoms = input.pieces[piece]
            atom = atoms[0] if atoms else None
            is_open = isinstance(atom, Others) or (isinstance(atom, Data) and atom.rest != ABSENT)
            is_single = len(ranges) + len(atoms) == 1 and all(low == high for low, high in ranges)
            if is_open or not is_single or any(field not in values for field in fields(piece)):
                raise InputError(f"--input: 'run' needs one value for '{name}', not a set")
            if isinstance(atom, Data):
                values[piece] = Constructed(atom.name, tuple(values[field] for field in atom.fields))
            else:
                values[piece] = int(ranges[0][0]) if ranges else None
    return {name: values[input.roots[name]] for name in names}


def evaluate(
    program: Program, inputs: dict[str, Value], steps: int = DEFAULT_STEPS, observe: Observer | None = None
) -> Value:
    """A step is an expression other than a name or a literal. Raises `Failure` or `IncompleteError`."""
    outermost: dict[int, Value] = {}
    # Each expression that waits, with its scope, its operands, and the values of the earlier ones.
    stack: list[Any] = []
    operands = [_operands(node) for node in program.nodes]
    remaining = steps

    def bind(scope: dict[int, Value], binder: syntax.Binder, value: Value) -> None:
        scope[binder.number] = value
        if observe is not None:
            observe(binder, value)

    for name, binder in program.inputs.items():
        bind(outermost, binder, inputs[name])
    node, scope = program.root, outermost
    value: Value
    while True:
        if isinstance(node, syntax.Variable):
            value = (outermost if node.binder.function is None else scope)[node.binder.number]
        elif isinstance(node, syntax.Integer):
            value = node.value
        elif isinstance(node, syntax.Unit):
            value = None
        elif isinstance(node, syntax.Function):
            value = Closure(node, {number: scope.get(number) for number in node.captured})
        elif isinstance(node, syntax.Construction) and not node.fields:
            value = Constructed(node.name, ())
        else:
            remaining -= 1
            if remaining < 0:
                raise IncompleteError(f"no result after {steps:,} steps; --steps allows more")
            parts = operands[node.number]
            stack.append((node, scope, parts, []))
            node = parts[0]
            continue
        while True:
            if observe is not None:
                observe(node, value)
            if not stack:
                return value
            node, scope, parts, values = stack[-1]
            if parts is None:
                stack.pop()
                continue
            values.append(value)
            if len(values) < len(parts):
                node = parts[len(values)]
                break
            stack.pop()
            if isinstance(node, syntax.Operation):
                value = _operate(node, values)
            elif isinstance(node, syntax.Construction):
                value = Constructed(node.name, tuple(values))
            elif isinstance(node, syntax.Selection):
                if not isinstance(value, Constructed) or not _fits(node.shape, value):
                    raise Failure(MATCH_FAILURE, node, node.subject, value)
                value = value.fields[node.shape.arity - 1]
            else:
                # The rest is in tail position, so the expression stays on the stack only to be observed.
                if observe is not None:
                    stack.append((node, scope, None, values))
                node, scope = _continuation(node, scope, values, bind)
                break


def _operands(node: Node) -> list[Node]:
    if isinstance(node, syntax.Let):
        return [node.bound]
    return [node.subject] if isinstance(node, syntax.Case) else node.parts()


def _continuation(
    node: Node,
    scope: dict[int, Value],
    values: list[Value],
    bind: Callable[[dict[int, Value], syntax.Binder, Value], None],
) -> tuple[Node, dict[int, Value]]:
    first = values[0]
    if isinstance(node, syntax.Call):
        if not isinstance(first, Closure):
            raise Failure(INVALID_CALL, node, node.callee, first)
        inner = dict(first.captured)
        bind(inner, first.function.parameter, values[1])
        return first.function.body, inner
    if isinstance(node, syntax.Let):
        if node.recursive and isinstance(first, Closure):
            first.captured[node.binder.number] = first
        bind(scope, node.binder, first)
        return node.body, scope
    assert isinstance(node, syntax.Case)
    for shape, binders, body in node.arms:
        if shape is None:
            return body, scope
        if isinstance(first, Constructed) and _fits(shape, first):
            for index, binder in binders:
                bind(scope, binder, first.fields[index])
            return body, scope
    raise Failure(MATCH_FAILURE, node, node.subject, first)


def _fits(shape: Shape, value: Constructed) -> bool:
    return shape.name == value.name and shape.allows(len(value.fields))


def _operate(node: syntax.Operation, values: list[Value]) -> Value:
    left, right = values[0], values[-1]
    if not isinstance(left, int):
        raise Failure(INVALID_OPERAND, node, node.operands[0], left)
    if not isinstance(right, int):
        raise Failure(INVALID_OPERAND, node, node.operands[-1], right)
    result = _OPERATORS[node.operator](left, right) if len(values) == 2 else -left
    if isinstance(result, bool):
        return _TRUTHS[result]
    if result.bit_length() > MAX_BITS:
        raise IncompleteError(f"an integer has grown past the limit of {MAX_BITS:,} bits")
    return result
