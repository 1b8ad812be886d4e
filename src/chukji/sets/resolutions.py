"""The constraints that solving discovered, each with its cause, read back from a solved system."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from chukji.sets.atoms import ABSENT, UNIT, Closure, field_of
from chukji.sets.constraints import Apply, Constraint, Includes, Match
from chukji.sets.solver import Solver


class Resolution(NamedTuple):
    """What a call or a case adds because its subject holds one atom."""

    #: `None` for the subject's integers.
    atom: int | None
    arm: int
    #: The body or branch that is entered, if any.
    block: int
    #: Of the argument and the result.
    flows: list[Includes]
    #: Each with the index of the field.
    fields: list[tuple[int, Includes]]


def counted_constraints(solver: Solver) -> Iterator[tuple[int, Constraint]]:
    """Those of every reached block, each with its block."""
    for block, constraints in solver.system.blocks.items():
        if solver.atom_numbers(block):
            for constraint in constraints:
                yield block, constraint


def resolutions(solver: Solver, constraint: Constraint) -> Iterator[Resolution]:
    if isinstance(constraint, Apply):
        for atom in sorted(solver.atom_numbers(constraint.subject)):
            entry = isinstance(solver.atom(atom), Closure) and solver.system.entry(atom, constraint.context)
            if entry:
                flows = [
                    Includes(entry.parameter, constraint.argument),
                    Includes(constraint.target, entry.result),
                ]
                yield Resolution(atom, 0, entry.block, flows, [])
    elif isinstance(constraint, Match):
        integers = [None] if solver.number_at(constraint.subject) else []
        for number in [*sorted(solver.atom_numbers(constraint.subject)), *integers]:
            value = solver.atom(UNIT if number is None else number)
            for arm in constraint.patterns.taken_by(value):
                if arm < len(constraint.branches):
                    taken_out, block, result = constraint.branches[arm]
                    flows = [] if block == ABSENT else [Includes(constraint.target, result)]
                    fields = [
                        (index, Includes(binder, field_of(value, index))) for index, binder in taken_out
                    ]
                    yield Resolution(number, arm, block, flows, fields)
