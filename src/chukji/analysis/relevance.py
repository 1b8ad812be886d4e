"""Which variables the open checks depend on (after Oh et al., PLDI 2014). Only those get relations.

It is a guess, made from what the last pass left in the terms. A wrong one costs precision, never soundness.
"""

from __future__ import annotations

from typing import final

from chukji.analysis import checks, terms
from chukji.analysis.access import AccessCheck
from chukji.analysis.loads import MemoryRead, parts_of
from chukji.analysis.routine import Invocation, Node, Routine
from chukji.analysis.steps import AssumeStep, DeclareStep, Step, WriteStep
from chukji.analysis.terms import Term
from chukji.ir.checks import SIGNED_OVERFLOW, Check
from chukji.ir.source import Location
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import INTEGER, POINTER
from chukji.memory.state import Register


def names_of(term: Term) -> list[object]:
    """A register; or a cell, by its place and by its field. An element of an array has no name."""
    if term.shape.kind != INTEGER and term.shape.kind != POINTER:
        return []
    if isinstance(term, terms.RegisterRead):
        return [term.register]
    if isinstance(term, terms.CellRead):
        return [(term.home.instances[0], term.bit)]
    if not isinstance(term, MemoryRead) or not term.is_one_cell():
        return []
    field = term.field_offset()
    if field is None:
        return []
    place = (term.place.target, 8 * term.place.offset.low + term.bit)
    return [place, (field, term.bit, term.shape)] if field else [place]


def _atoms(term: Term) -> list[object]:
    """The names whose numbers the term's own number is made of."""
    term = term.original()
    if isinstance(term, terms.RegisterRead | terms.CellRead | MemoryRead):
        return names_of(term)
    return [name for part in parts_of(term) for name in _atoms(part)]


def _addresses(term: Term) -> list[object]:
    term = term.original()
    found = [name for part in parts_of(term) for name in _addresses(part)]
    return found + _atoms(term.address) if isinstance(term, MemoryRead) else found


@final
class Relevance:
    def __init__(
        self, routines: dict[str, Routine], focus: set[str], open_checks: list[Check], is_library: bool
    ) -> None:
        self._routines = routines
        self._open = set(open_checks)
        self._places: set[Location] = {check.location for check in open_checks}
        self._wants_segments = any(check.kind != SIGNED_OVERFLOW for check in open_checks)
        self._needs: dict[object, list[object]] = {}
        self._seeds: list[object] = []
        #: The reads and writes of cells that are no elements of arrays, with their names.
        self._cells: list[tuple[Term, list[object]]] = []
        for key, routine in routines.items():
            if key in focus:
                for node in routine.nodes:
                    self._survey(routine, node)
        if is_library:
            self._join_members()
        names: set[object] = set()
        while self._seeds:
            name = self._seeds.pop()
            if name not in names:
                names.add(name)
                self._seeds += self._needs.get(name, [])
        self.registers: set[Register] = {name for name in names if isinstance(name, Register)}
        self.cells: set[Term] = {term for term, own in self._cells if not names.isdisjoint(own)}
        self.fields: set[Term] = {term for term, own in self._cells if own}

    def _join_members(self) -> None:
        """A term remembers one entry's record only. The same member of another entry's is needed too."""
        for term, own in self._cells:
            if isinstance(term, terms.CellRead) and term.bit:
                self._need([(term.bit // 8, term.bit % 8, term.shape)], own)

    def _need(self, names: list[object], sources: list[object]) -> None:
        for name in names:
            self._needs.setdefault(name, []).extend(sources)

    def _note(self, term: Term) -> None:
        if isinstance(term, terms.CellRead | MemoryRead):
            names = names_of(term)
            self._cells.append((term, names))
            self._need(names, names)
        for part in parts_of(term):
            self._note(part)

    def _survey(self, routine: Routine, node: Node) -> None:
        for step in node.steps:
            self._step(node, step)
        if node.guard is not None:
            self._test(node.guard.test)
            if node.stays >= 0:
                # What a loop changes is bounded by the number of its turns.
                self._need([node.loop], _atoms(node.guard.test) + _addresses(node.guard.test))
        if node.term is not None:
            self._note(node.term)
            if routine.result is not None and node.guard is None:
                self._need([routine.result], _atoms(node.term))
        if node.call is not None:
            self._call(node.call)

    def _test(self, test: Term) -> None:
        self._note(test)
        self._need(_atoms(test), _atoms(test))

    def _step(self, node: Node, step: Step) -> None:
        if isinstance(step, WriteStep):
            self._note(step.place)
            self._note(step.value)
            written = names_of(step.place)
            sources = _atoms(step.value)
            self._need(written, [*sources, node.loop] if node.loop is not None else sources)
            self._need(sources if len(sources) == 1 else [], written)
            if self._wants_segments and not written:
                self._seeds += [*_addresses(step.place), node.loop]
        elif isinstance(step, AssumeStep):
            self._test(step.guard.test)
        elif isinstance(step, DeclareStep) and step.size is not None:
            self._check([step.size], True)
        elif isinstance(step, AccessCheck):
            self._check([step.address], not self._open.isdisjoint(step.access.site.checks))
        elif isinstance(step, checks.TruthCheck):
            self._test(step.guard.test)
            self._check([step.guard.test], step.check in self._open)
        elif isinstance(step, checks.RangeCheck | checks.OverflowCheck | checks.InitializedCheck):
            self._check([step.term], step.check in self._open)
        elif isinstance(step, checks.SameObjectCheck):
            self._check([step.left, step.right], False)

    def _check(self, checked: list[Term], is_open: bool) -> None:
        for term in checked:
            self._note(term)
            if is_open:
                self._seeds += _atoms(term) + _addresses(term)

    def _call(self, call: Invocation) -> None:
        callee = call.callee.last
        keys = [part.target.function for part in callee.parts()] if isinstance(callee, Pointer) else []
        routines = [self._routines[key] for key in keys if key in self._routines]
        # The sizes given to the library, as to `malloc`, bound what is accessed later.
        self._check(call.arguments, not routines or call.location in self._places)
        if not routines and call.target is not None and call.arguments:
            self._seeds.append(call.target)
        for routine in routines:
            for parameter, argument in zip(routine.parameters, call.arguments, strict=False):
                name: object = parameter if isinstance(parameter, Register) else (parameter.instances[0], 0)
                self._need([name], _atoms(argument))
                self._need(_atoms(argument), [name])
            if call.target is not None and routine.result is not None:
                self._need([call.target], [routine.result])
