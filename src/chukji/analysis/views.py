"""In a library, a `void *` may lead to objects of several types, of which each conversion means just some.

Taking the wrong one would read numbers as pointers, and a write through those may spoil anything.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis import layouts
from chukji.analysis.run import Run
from chukji.analysis.steps import Step
from chukji.analysis.terms import Term
from chukji.ir.checks import Check
from chukji.ir.program import Function
from chukji.ir.types import RecordType, Type
from chukji.memory.integers import ZERO
from chukji.memory.objects import HEAP
from chukji.memory.pointers import Pointer
from chukji.memory.state import State
from chukji.memory.values import Value

_MOST_OFFSETS: Final = 64


@final
class ViewStep(Step):
    """A conversion to a pointer to a record. Callers are assumed to have supplied that kind of record."""

    def __init__(self, term: Term, view: RecordType) -> None:
        self.term = term
        self.view = view

    def apply(self, state: State, run: Run) -> bool:
        pointer = self.term.value(state)
        if not isinstance(pointer, Pointer):
            return True
        image = run.image
        for part in pointer.parts():
            if part.target.storage == HEAP and part.offset is ZERO:
                image.types.setdefault(part.target, self.view)
        offered = [part.target for part in pointer.parts() if part.target in image.untyped_objects]
        unfit = [each for each in offered if not layouts.fits(self.view, image.types[each])]
        meant = pointer
        for target in unfit if len(unfit) < len(offered) else []:
            meant = meant.without(target) or meant
        if meant is pointer:
            return True
        run.assumes(
            f"a void pointer to a caller's object that is converted to a {self.view.name} points to one"
        )
        self.term.settle(meant)
        return self.term.refine(state, meant)


def fit_contexts(run: Run, check: Check, callee: Function, arguments: list[Value]) -> bool:
    """A call through a pointer may pair any of its callees with any of its contexts: drop those that clash.

    False if none is left.
    """
    conversions = run.image.conversions
    assert conversions is not None
    for position, view in conversions.contexts.get(callee, []):
        pointer = arguments[position] if position < len(arguments) else None
        if not isinstance(pointer, Pointer):
            continue
        for part in pointer.parts():
            template = "{} may be given {}, which it would take for an object of another type"
            if _clashes(view, part) and run.cuts(check, template, callee.name, part.target.name):
                rest = pointer.without(part.target)
                if rest is None:
                    return False
                arguments[position] = pointer = rest
    return True


def _clashes(view: Type, part: Pointer) -> bool:
    variable = part.target.variable
    offset = None if variable is None else part.offset.clip(0, variable.size - 1)
    if variable is None or offset is None or offset.count() > _MOST_OFFSETS:
        return False
    places = range(offset.low, offset.high + 1, offset.step or 1)
    return all(layouts.clashes(view, variable.type, place) for place in places)
