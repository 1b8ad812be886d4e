"""The stages from files to a program."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from chukji.errors import InputError, suggestion
from chukji.frontends.c import (
    attributes,
    functions,
    graphs,
    initialization,
    initializers,
    long_jumps,
    ordering,
)
from chukji.frontends.c.builder import Draft
from chukji.frontends.c.parsing import ParsedFile
from chukji.frontends.c.symbols import RUN_SECTIONS, Definition, Linker, Module, Symbols
from chukji.frontends.c.units import Unit
from chukji.ir.expressions import Address, FunctionAddress
from chukji.ir.instructions import Assumption, Instruction, Unsupported
from chukji.ir.program import Program
from chukji.processes import make_old
from chukji.stack import Task

#: Is told of each unit: the files that it read, and the folders that were searched for them.
Observer = Callable[[Unit, list[str], list[str]], None]

_LAST_PRIORITY: Final = 65536
_HOOKS: Final = ("constructor", "destructor", "section")
_HANDLERS: Final = ("interrupt", "signal", "interrupt_handler")


class Parsed:
    """Files that programs can be linked from, until `dispose`. All of it needs a big stack."""

    def __init__(self, units: Sequence[Unit], jobs: int, observer: Observer | None = None) -> None:
        if not units:
            raise InputError("no C files to analyse")
        self._files: dict[int, ParsedFile] = {}
        #: By a choice of entries, the files that they need.
        self._linked: dict[tuple[str, ...], set[Module]] = {}
        try:
            with _keeping_everything():
                _parse(units, jobs, self._files)
                files = [self._files[index] for index in range(len(units))]
                if observer is not None:
                    for file in files:
                        observer(file.unit, file.paths, file.folders)
                self._symbols = Symbols(files)
        except BaseException:
            self.dispose()
            raise

    def defines(self, function: str) -> bool:
        definition = self._symbols.externals.get(function)
        return definition is not None and definition.is_function

    def require(self, entries: Sequence[str]) -> None:
        """Refuses at once an entry that `link` would refuse."""
        linker = Linker(self._symbols, ())
        for name in entries:
            _key(linker, _entry(linker, name))

    def link(
        self, entries: Sequence[str] | None, enabled: tuple[str, ...], all_entries: Sequence[str] = ()
    ) -> Program:
        """`all_entries` has those of the other programs too."""
        with _keeping_everything():
            shared = self._linked_by(tuple(all_entries)) if len(all_entries) > len(entries or ()) else set()
            linker = Linker(self._symbols, enabled)
            linker.linked |= shared
            return _link(linker, entries, all_entries)

    def dispose(self) -> None:
        for file in self._files.values():
            file.dispose()

    def _linked_by(self, entries: tuple[str, ...]) -> set[Module]:
        """A library's file that one entry needs brings its hooks to all. Without hooks it does not matter."""
        if entries not in self._linked:
            self._linked[entries] = set()
            libraries = [module for module in self._symbols.modules if module.file.unit.rank < 0]
            if any(
                kind in each.attributes for m in libraries for each in m.with_attributes for kind in _HOOKS
            ):
                linker = Linker(self._symbols, ())
                _link(linker, entries, entries)
                self._linked[entries] = linker.linked
        return self._linked[entries]


@contextmanager
def _keeping_everything() -> Iterator[None]:
    """Nearly all that the front end makes is kept, so looking for garbage would only take time."""
    collects = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collects:
            make_old()
            gc.enable()


def _parse(units: Sequence[Unit], jobs: int, files: dict[int, ParsedFile]) -> None:
    """libclang lets go of Python's lock, so threads are enough. The first file's error is the one raised."""
    turns = iter(range(len(units)))
    errors: dict[int, Exception] = {}

    def work() -> None:
        for index in turns:
            try:
                files[index] = ParsedFile(units[index])
            except Exception as error:
                errors[index] = error
            if errors:
                return

    helpers = [Task(work) for _ in range(min(jobs, len(units)) - 1)]
    work()
    for helper in helpers:
        helper.result()
    if errors:
        raise errors[min(errors)]


def _link(linker: Linker, entries: Sequence[str] | None, all_entries: Sequence[str]) -> Program:
    program = linker.program
    chosen = _exported(linker) if entries is None else [_entry(linker, name) for name in entries]
    program.entries = list(dict.fromkeys(_key(linker, definition) for definition in chosen))
    drafts: list[Draft] = []
    done = 0
    while True:
        _add_hooks(linker)
        if done == len(linker.used):
            break
        while done < len(linker.used):
            definition = linker.used[done]
            done += 1
            address = linker.addresses[definition]
            if isinstance(address, FunctionAddress):
                drafts.append(functions.lower(linker, definition, program.functions[address.function]))
            elif isinstance(address, Address):
                initializers.define(linker, definition)
    for variable, definition in linker.definition_of.items():
        linker.apply_attributes(variable, definition.attributes)
    initialization.check_results(linker, drafts)
    for draft in drafts:
        initialization.check_statics(linker, draft)
    ordering.add_orders(linker, drafts)
    for draft in drafts:
        graphs.simplify(draft.function)
        if draft.set_jumps:
            long_jumps.add_landings(draft, program.target.int_)
    caveats = _caveats(linker, all_entries)
    for entry in program.entries:
        program.functions[entry].blocks[0].instructions[:0] = caveats
    return program


def _key(linker: Linker, definition: Definition) -> str:
    address = linker.use(definition)
    if not isinstance(address, FunctionAddress) or address.function not in linker.with_body:
        raise InputError(f"{definition.location()}: '{definition.name}' is not a function with a body")
    return address.function


def _exported(linker: Linker) -> list[Definition]:
    found = [
        definition
        for definition in linker.externals.values()
        if definition.is_function and definition.module.file.unit.rank == 0 and definition.is_own()
    ]
    if not found:
        raise InputError("the files define no function that other files can call")
    return found


def _entry(linker: Linker, name: str) -> Definition:
    if name in linker.externals:
        return linker.externals[name]
    found = [module.definitions[name] for module in linker.modules if name in module.definitions]
    if len(found) > 1:
        raise InputError(
            f"the entry '{name}' is ambiguous: it is at {found[0].location()} and {found[1].location()}"
        )
    if not found:
        names = [d.name for module in linker.modules for d in module.definitions.values() if d.is_function]
        files = ", ".join(module.file.path for module in linker.modules[:3]) + ", ..." * (
            len(linker.modules) > 3
        )
        hint = suggestion(name, names) or "; name another with --entry, or use --library"
        raise InputError(f"the entry '{name}' is not defined in {files}{hint}")
    return found[0]


def _add_hooks(linker: Linker) -> None:
    """What runs although nothing calls it, in the files that are linked so far."""
    hooks: dict[str, list[tuple[int, str]]] = {"constructor": [], "destructor": []}
    for module in linker.modules:
        for definition in module.with_attributes if module in linker.linked else []:
            own = definition.attributes
            for kind, found in hooks.items():
                if kind in own:
                    chosen = linker.lookup(module, definition.name) or definition
                    found.append((attributes.number(own[kind], _LAST_PRIORITY), _key(linker, chosen)))
            if own.get("section", "").startswith(RUN_SECTIONS) and not definition.is_function:
                linker.use(definition)
    first, last = [[key for _, key in sorted(found, key=lambda hook: hook[0])] for found in hooks.values()]
    linker.program.constructors, linker.program.destructors = first, last[::-1]


def _caveats(linker: Linker, all_entries: Sequence[str]) -> list[Instruction]:
    unsupported = list(linker.unsupported)
    caveats: list[Instruction] = [Assumption(text) for text in linker.assumptions]
    for module in linker.modules:
        if module not in linker.linked:
            continue
        unsupported += module.file.ignored
        for place in module.file.unsequenced:
            text = f"the unsequenced change at {place}, which is undefined, is made in one fixed order"
            caveats.append(Assumption(text))
        for definition in module.with_attributes:
            address = linker.addresses.get(definition)
            is_entry = isinstance(address, FunctionAddress) and address.function in linker.program.entries
            is_entry |= definition.name in all_entries and _entry(linker, definition.name) is definition
            if not is_entry and any(kind in definition.attributes for kind in _HANDLERS):
                caveats.append(Assumption(f"the interrupt handler {definition.name} never runs by itself"))
    return [
        *caveats,
        *[Unsupported(construct, location) for construct, location in dict.fromkeys(unsupported)],
    ]
