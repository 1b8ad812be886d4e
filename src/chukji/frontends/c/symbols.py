"""Linking: which definition each name stands for. Only what is referred to gets into the program."""

from __future__ import annotations

import re
from typing import Final, final

from chukji.errors import InputError
from chukji.frontends.c import attributes, kinds, libclang, walking
from chukji.frontends.c.c_types import CType, Scalars, TypeTable
from chukji.frontends.c.libclang import Cursor
from chukji.frontends.c.parsing import ParsedFile
from chukji.frontends.c.tree import Node, Tree
from chukji.ir.expressions import Address, Constant, Expression, FunctionAddress, Variable
from chukji.ir.program import Function, Program
from chukji.ir.source import Location
from chukji.ir.types import VOID, ArrayType, FloatType, FunctionType, IntType, PointerType

# How firmly a definition holds its name. Only two strong ones clash.
_INLINE: Final = 0
_WEAK: Final = 1
_TENTATIVE: Final = 2
_STRONG: Final = 3

MAX_NESTING: Final = 50_000
#: The loader calls the functions whose addresses are in these.
RUN_SECTIONS: Final = (".init_array", ".preinit_array", ".fini_array", ".ctors", ".dtors")

_PROBE: Final = "__chukji_target"
_PRAGMA: Final = (
    rb"(?m)^[ \t]*#[ \t]*pragma[ \t]+(weak|redefine_extname|scalar_storage_order)[ \t]+(\w+)[ \t=]*(\w*)"
)


@final
class Definition:
    def __init__(self, module: Module, cursor: Cursor, name: str, strength: int) -> None:
        self.module = module
        self.cursor = cursor
        self.name = name
        self.strength = strength
        self.is_function: bool = cursor.kind == kinds.FUNCTION
        self.is_external = False
        self.attributes: dict[str, str] = {}
        #: Another definition of the name in a library, which matters only if the name is used.
        self.rival: Definition | None = None

    def location(self) -> Location:
        return self.module.file.name_location(self.cursor, self.name)

    def type(self) -> CType:
        """A tentative definition of an array without a length has one element."""
        type = self.module.types.of(libclang.type_of(self.cursor).address)
        if isinstance(type.ir, ArrayType) and type.ir.length is None:
            return CType(ArrayType(type.ir.element, 1), type.inner).qualified(type.is_const, type.is_volatile)
        return type

    def is_own(self) -> bool:
        """Whether the user wrote it for other files to call."""
        return not libclang.is_in_system_header(self.cursor)

    def tree(self) -> Tree:
        tree = Tree(self.cursor)
        if tree.root.height > MAX_NESTING:
            raise InputError(
                f"{self.location()}: '{self.name}' is nested deeper than the limit of {MAX_NESTING:,} levels"
            )
        return tree


@final
class Module:
    """The names of one translation unit."""

    def __init__(self, file: ParsedFile, index: int, scalars: Scalars) -> None:
        self.file = file
        self.index = index
        self.definitions: dict[str, Definition] = {}
        #: Gathered over all the declarations of each name.
        self.attributes: dict[str, dict[str, str]] = {}
        #: By the address of a declaration: the name of a function; empty for anything else.
        self.function_names: dict[int, str] = {}
        self._overloaded: set[str] = set()
        found = walking.declarations(file.handle)
        cursors = [Cursor(kind, 0, first, second, file.handle) for kind, first, second in found]
        assert libclang.spelling(cursors[0]) == _PROBE
        self.types = TypeTable(file.handle, scalars, cursors[0], libclang.triple(file.handle))
        self._read_pragmas()
        for cursor in cursors[1:]:
            self._declare(cursor)
        self.with_attributes = [each for each in self.definitions.values() if each.attributes]

    def _read_pragmas(self) -> None:
        for source in self.file.user_sources():
            if not any(word in source.parsed for word in (b"weak", b"redefine_extname", b"scalar_storage")):
                continue
            for pragma in re.finditer(_PRAGMA, source.parsed):
                if pragma[1] == b"weak" and not pragma[3]:
                    self.attributes[pragma[2].decode()] = {"weak": ""}
                else:
                    location = source.location(pragma.start(1), pragma.end())
                    self.file.ignored.append((f"this use of #pragma {pragma[1].decode()}", location))

    def _declare(self, cursor: Cursor) -> None:
        name = libclang.spelling(cursor)
        own = attributes.read(cursor)
        if "overloadable" in own:
            self._overloaded.add(name)
            name = self.name_of(cursor)
        known = self.attributes.setdefault(name, {})
        known.update(own)
        if "alias" in own or "ifunc" in own or own.get("weakref"):
            strength = _STRONG
        elif libclang.is_definition(cursor):
            strength = _INLINE if cursor.kind == kinds.FUNCTION and libclang.is_inline(cursor) else _STRONG
        elif cursor.kind == kinds.VARIABLE and libclang.storage_class(cursor) != kinds.EXTERN_STORAGE:
            strength = _TENTATIVE
        else:
            return
        earlier = self.definitions.get(name)
        if earlier is None or earlier.strength <= strength:
            definition = self.definitions[name] = Definition(self, cursor, name, strength)
            definition.is_external = libclang.linkage(cursor) == kinds.EXTERNAL_LINKAGE
            definition.attributes = known

    def name_of(self, declaration: Cursor) -> str:
        """Functions that share a name, as in `tgmath.h`, have their types added to it."""
        name = libclang.spelling(declaration)
        if name not in self._overloaded:
            return name
        return f"{name}: {libclang.type_spelling(libclang.canonical_type(libclang.type_of(declaration)))}"

    def symbol(self, name: str) -> str:
        """The name for the linker, which `asm("...")` may change."""
        known = self.attributes.get(name)
        return known.get("asm", name) if known else name


@final
class Symbols:
    """The names that some files define. Several programs may be linked from them, one after another."""

    def __init__(self, files: list[ParsedFile]) -> None:
        scalars = Scalars()
        self.modules = [Module(file, index, scalars) for index, file in enumerate(files)]
        self.externals: dict[str, Definition] = {}
        for module in self.modules:
            self._require_same_target(module)
            for definition in module.definitions.values():
                if definition.is_external:
                    self._export(definition)

    def _export(self, definition: Definition) -> None:
        if "weak" in definition.attributes:
            definition.strength = _WEAK
        symbol = definition.module.symbol(definition.name)
        other = self.externals.setdefault(symbol, definition)
        if other is definition:
            return
        rank, other_rank = definition.module.file.unit.rank, other.module.file.unit.rank
        if rank == other_rank and (
            definition.strength == other.strength == _STRONG or definition.is_function != other.is_function
        ):
            if rank >= 0:
                raise _clash(other, definition)
            other.rival = definition
        elif _precedence(definition) > _precedence(other):
            self.externals[symbol] = definition

    def _require_same_target(self, module: Module) -> None:
        first, own = self.modules[0].types.target, module.types.target
        if (first.big_endian, first.int_, first.long, first.size_t) != (
            own.big_endian,
            own.int_,
            own.long,
            own.size_t,
        ):
            raise InputError(
                f"{module.file.path} is compiled for {own.triple}, "
                f"but {self.modules[0].file.path} for {first.triple}"
            )


@final
class Linker:
    """The making of one program, which does not depend on those that were made before it."""

    def __init__(self, symbols: Symbols, enabled: tuple[str, ...]) -> None:
        self.modules = symbols.modules
        self.externals = symbols.externals
        for module in self.modules:
            module.types.forget()
        self.program = Program(self.modules[0].types.target)
        self.program.enabled = enabled
        #: A library's file joins them when something in it is referred to.
        self.linked = {module for module in self.modules if module.file.unit.rank >= 0}
        self.addresses: dict[Definition, Expression] = {}
        #: By module, content, width and size.
        self.strings: dict[tuple[int, bytes, int, int], Variable] = {}
        #: The definitions that have been referred to, in that order.
        self.used: list[Definition] = []
        self.definition_of: dict[Variable, Definition] = {}
        self.with_body: set[str] = set()
        #: The variables that a pointer may lead to, and the functions.
        self.escaped: set[Variable] = set()
        self.escaped_functions: set[str] = set()
        #: Those that a whole struct or union is assigned to.
        self.copied_into: set[Variable] = set()
        self.assumptions: list[str] = []
        #: What cannot be tied to a statement, so that every entry meets it first.
        self.unsupported: list[tuple[str, Location]] = []
        #: The addresses of weak symbols that have no definition here, and so may be null.
        self.optional: set[Expression] = set()
        self._undefined: dict[str, Expression] = {}
        #: By the address of a declaration: an enumerator's value, or a function's or a static's address.
        self._meanings: dict[int, Expression] = {}
        #: The aliases that are being followed. They are hidden, so a cycle ends at an undefined name.
        self._followed: set[Definition] = set()

    def meaning(self, module: Module, name: Node) -> Expression:
        """Of a name that is not that of a local variable."""
        meaning = self._meanings.get(name.detail)
        if meaning is None:
            cursor = libclang.referenced(name.cursor(module.file.handle))
            if cursor.kind == kinds.ENUMERATOR:
                type = module.types.of(name.type).ir
                assert isinstance(type, IntType)
                meaning = Constant(type.wrap(libclang.enumerator_value(cursor)), type)
            else:
                meaning = self.resolve(module, module.name_of(cursor), cursor)
            self._meanings[name.detail] = meaning
        return meaning

    def resolve(self, module: Module, name: str, declaration: Cursor) -> Expression:
        definition = self.lookup(module, name)
        if definition is None:
            return self._declared_only(module, module.symbol(name), declaration)
        if definition.is_function != (declaration.kind == kinds.FUNCTION):
            place = module.file.name_location(declaration, name)
            what = "function" if definition.is_function else "variable"
            raise InputError(f"{place}: '{name}' is defined as a {what}, at {definition.location()}")
        return self.use(definition)

    def lookup(self, module: Module, name: str) -> Definition | None:
        own = self._visible(module.definitions.get(name))
        if own is not None and not own.is_external:
            return own
        chosen = self._visible(self.externals.get(module.symbol(name)))
        return own if own is not None and chosen is not None and chosen.strength == _INLINE else chosen

    def _visible(self, definition: Definition | None) -> Definition | None:
        return None if definition in self._followed else definition

    def use(self, definition: Definition) -> Expression:
        """Its address. It joins the program."""
        address = self.addresses.get(definition)
        if address is not None:
            return address
        if definition.rival is not None:
            raise _clash(definition, definition.rival)
        module = definition.module
        self.linked.add(module)
        alias = definition.attributes.get("alias") or definition.attributes.get("weakref")
        if alias:
            self._followed.add(definition)
            target = self._visible(module.definitions.get(alias))
            address = self.use(target) if target else self.resolve(module, alias, definition.cursor)
            self._followed.remove(definition)
        elif definition.is_function:
            is_exported = self.externals.get(module.symbol(definition.name)) is definition
            key = definition.name if is_exported else f"{definition.name}@{module.index}"
            address = self.add_function(
                key, definition.name, _defined_type(definition), definition.location()
            )
            self.program.functions[key].is_external = definition.is_external
            self.with_body.add(key)
            self.used.append(definition)
        else:
            variable = self.add_static(definition.name, definition.type(), definition.location())
            self.definition_of[variable] = definition
            address = self.address_of(variable)
            self.used.append(definition)
        self.addresses[definition] = address
        return address

    def add_function(self, key: str, name: str, type: FunctionType, location: Location) -> FunctionAddress:
        if key not in self.program.functions:
            self.program.functions[key] = Function(name, type, location)
        pointer = self.program.target.void_pointer
        return FunctionAddress(key, PointerType(pointer.size, pointer.align, type))

    def add_static(self, name: str, type: CType, location: Location) -> Variable:
        variable = Variable(name, type.ir, location, True)
        variable.is_static = True
        variable.is_constant = type.is_const
        self.program.statics.append(variable)
        return variable

    def apply_attributes(self, variable: Variable, own: dict[str, str]) -> None:
        """To a static that has its initial value."""
        variable.align = max(variable.align, attributes.number(own.get("aligned", ""), 1))
        section = own.get("section", "")
        if section.startswith(RUN_SECTIONS):
            self.unsupported.append(
                (f"a function that runs by being in the section {section}", variable.location)
            )
        if section.startswith((".noinit", ".persistent")) or "loader_uninitialized" in own:
            variable.initializer = None

    def function_named(self, module: Module, name: str, location: Location) -> FunctionAddress:
        """One that an attribute names, and that takes a pointer."""
        definition = self.lookup(module, name)
        if definition is None:
            return self.add_function(
                name, name, FunctionType(VOID, [self.program.target.void_pointer], False), location
            )
        address = self.use(definition)
        assert isinstance(address, FunctionAddress)
        return address

    def address_of(self, variable: Variable) -> Address:
        return Address(variable, self.program.target.void_pointer)

    def _declared_only(self, module: Module, name: str, declaration: Cursor) -> Expression:
        address = self._undefined.get(name)
        is_function: bool = declaration.kind == kinds.FUNCTION
        location = module.file.name_location(declaration, name)
        type = module.types.of(libclang.type_of(declaration).address)
        ir = type.ir
        if address is None:
            if isinstance(ir, FunctionType):
                address = self.add_function(name, name, ir, location)
            else:
                address = self.address_of(self.add_static(name, type, location))
            self._undefined[name] = address
        elif isinstance(address, FunctionAddress) != is_function:
            raise InputError(f"{location}: '{name}' is declared both as a function and as a variable")
        own = module.attributes.get(libclang.spelling(declaration)) or attributes.read(declaration)
        if "weak" in own or "weakref" in own:
            self.optional.add(address)
        if isinstance(address, FunctionAddress) and isinstance(ir, FunctionType):
            function = self.program.functions[name]
            if function.type.parameters is None and ir.parameters is not None:
                function.type = ir
            function.never_returns |= never_returns(module, name, declaration)
        elif isinstance(address, Address) and address.variable.size < ir.size:
            address.variable.type = ir
            address.variable.size = ir.size
        return address


def _precedence(definition: Definition) -> tuple[bool, int, int, int]:
    size = definition.type().ir.size if definition.strength == _TENTATIVE else 0
    return definition.strength != _INLINE, definition.module.file.unit.rank, definition.strength, size


def _clash(first: Definition, second: Definition) -> InputError:
    return InputError(f"{second.location()}: '{second.name}' is defined twice, also at {first.location()}")


def _defined_type(definition: Definition) -> FunctionType:
    type = definition.type().ir
    assert isinstance(type, FunctionType)
    if type.parameters is not None:
        return type
    types = definition.module.types
    parameters = []
    for cursor in libclang.parameters(definition.cursor):
        declared = types.decayed(types.of(libclang.type_of(cursor).address)).ir
        is_float = isinstance(declared, FloatType) and declared.size < types.target.double.size
        parameters.append(types.target.double if is_float else types.promoted(declared))
    return FunctionType(type.result, parameters, False)


def never_returns(module: Module, name: str, declaration: Cursor) -> bool:
    spelling = libclang.type_spelling(libclang.canonical_type(libclang.type_of(declaration)))
    return (
        spelling.endswith("__attribute__((noreturn))")
        or "noreturn" in module.attributes.get(name, {})
        or "noreturn" in attributes.read(declaration)
    )
