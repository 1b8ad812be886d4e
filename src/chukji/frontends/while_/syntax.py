"""The syntax tree. Repetitions are flat, so that depth comes from nesting alone."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from chukji.ir.source import Location


class Span(NamedTuple):
    """Where a phrase is, and its text on one line, cut short if it is long."""

    location: Location
    text: str


@dataclass(frozen=True, eq=False)
class Expression:
    span: Span


@dataclass(frozen=True, eq=False)
class Number(Expression):
    """A `Fraction` is a real, even if it is whole. `true` and `false` are 1 and 0."""

    value: int | Fraction


@dataclass(frozen=True, eq=False)
class Name(Expression):
    name: str


@dataclass(frozen=True, eq=False)
class Arithmetic(Expression):
    """Operators of one precedence, applied from the left. `-e` is `0 - e`."""

    first: Expression
    rest: tuple[tuple[str, Expression], ...]


@dataclass(frozen=True, eq=False)
class Comparison(Expression):
    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class Not(Expression):
    operand: Expression


@dataclass(frozen=True, eq=False)
class Junction(Expression):
    """`&&` or `||`, evaluated from the left and only as far as needed."""

    operator: str
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Choice(Expression):
    pass


@dataclass(frozen=True, eq=False)
class Command:
    span: Span


@dataclass(frozen=True, eq=False)
class Skip(Command):
    pass


@dataclass(frozen=True, eq=False)
class Assign(Command):
    name: str
    value: Expression


@dataclass(frozen=True, eq=False)
class Input(Command):
    name: str


@dataclass(frozen=True, eq=False)
class Assume(Command):
    condition: Expression


@dataclass(frozen=True, eq=False)
class Assert(Command):
    condition: Expression


@dataclass(frozen=True, eq=False)
class Sequence(Command):
    commands: tuple[Command, ...]


@dataclass(frozen=True, eq=False)
class If(Command):
    condition: Expression
    then: Command
    otherwise: Command | None


@dataclass(frozen=True, eq=False)
class While(Command):
    condition: Expression
    body: Command


@dataclass(frozen=True)
class Source:
    text: str
    body: Command
    #: Every variable, in order of first appearance.
    names: tuple[str, ...]
    reals: frozenset[str]
    #: Just after the last line.
    end: Location


def parts(command: Command) -> tuple[Command, ...]:
    if isinstance(command, Sequence):
        return command.commands
    if isinstance(command, If):
        return (command.then,) if command.otherwise is None else (command.then, command.otherwise)
    return (command.body,) if isinstance(command, While) else ()


def commands(root: Command) -> list[Command]:
    """The command and all those inside it, in the order of the text."""
    return [root, *(inner for part in parts(root) for inner in commands(part))]
