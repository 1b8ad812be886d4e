"""A program as the engine sees it: its objects, and its functions, translated when first called."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from chukji.analysis.conversions import Conversions
from chukji.analysis.journal import EntryCall
from chukji.analysis.routine import Invocation, Routine
from chukji.analysis.steps import WriteStep
from chukji.analysis.terms import Home
from chukji.ir.checks import Check
from chukji.ir.expressions import Variable
from chukji.ir.program import Program
from chukji.ir.types import Type
from chukji.memory import pointers
from chukji.memory.objects import FUNCTION, STACK, STATIC, Object, World
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape, shape_of


@final
class Image:
    def __init__(self, program: Program, observes: bool) -> None:
        self.program = program
        self.world = World()
        self.observes = observes
        #: Whether the journal is to list every call.
        self.traces_calls = False
        #: Whether memory may change between two reads in one expression.
        self.is_interrupted = False
        self.reporter: Callable[[str, int, int], None] | None = None
        self.routines: dict[str, Routine] = {}
        self.pointer_shape = self.shape(program.target.void_pointer)
        #: The library's own objects that this program needs, by name.
        self.hidden: dict[str, Object] = {}
        #: For each entry, the call of `exit` that its return amounts to.
        self.endings: dict[str, Invocation] = {}
        #: Of a library: what the last finished pass has shown of each entry.
        self.entry_calls: dict[str, EntryCall] = {}
        #: The types of its callers' objects, and those that its own blocks were first taken for.
        self.types: dict[Object, Type] = {}
        #: The records that its callers may have put behind a `void *`.
        self.untyped_objects: set[Object] = set()
        self.conversions: Conversions | None = None
        #: For each check at which `Run.cuts` drops executions, the one that reports it.
        self.cuts: dict[Check, Check] = {}
        self.may_cut_anew = True
        self._homes: dict[Variable, Home] = {}
        self._functions: dict[str, Pointer] = {}
        self._named: dict[object, Object] = {}
        self._numbers = 0

    def shape(self, type: Type) -> Shape:
        return shape_of(type, self.program.target.big_endian)

    def next_number(self) -> int:
        self._numbers += 1
        return self._numbers

    def reset(self) -> None:
        """Forget the calls that an abandoned pass left in progress."""
        for routine in self.routines.values():
            routine.depth = 0
            for home in routine.locals:
                self.select(home, 0)

    def leave_landmarks(self) -> None:
        for routine in self.routines.values():
            for node in routine.nodes:
                for step in node.steps:
                    if isinstance(step, WriteStep):
                        step.leave_landmarks()

    def progress(self, activity: str, done: int, total: int) -> None:
        if self.reporter is not None:
            self.reporter(activity, min(done, total), total)

    def home(self, variable: Variable) -> Home:
        home = self._homes.get(variable)
        if home is None:
            name = variable.name or "a temporary"
            first = self.world.create(name, STATIC if variable.is_static else STACK, variable.align)
            first.variable = variable
            first.is_constant = variable.is_constant
            first.size = variable.size
            home = self._homes[variable] = Home(first)
        return home

    def select(self, home: Home, depth: int) -> None:
        """Let a local be the one that belongs to this depth of recursion."""
        home.current = self.instance(home, depth)
        home.pointer = pointers.to(home.current)

    def instance(self, home: Home, depth: int) -> Object:
        first = home.instances[0]
        while depth >= len(home.instances):
            deeper = self.world.create(first.name, STACK, first.align)
            deeper.variable = first.variable
            deeper.is_constant = first.is_constant
            deeper.size = first.size
            home.instances.append(deeper)
        return home.instances[depth]

    def function(self, key: str) -> Pointer:
        pointer = self._functions.get(key)
        if pointer is None:
            code = self.world.create(self.program.functions[key].name, FUNCTION)
            code.function = key
            pointer = self._functions[key] = pointers.to(code)
        return pointer

    def named(self, identity: object, name: str, storage: int, align: int = 16) -> Object:
        """An object that no variable stands for, the same in every pass for the same identity."""
        found = self._named.get(identity)
        if found is None:
            found = self._named[identity] = self.world.create(name, storage, align)
        return found
