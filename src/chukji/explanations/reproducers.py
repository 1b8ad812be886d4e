"""A C file that makes a witness's run happen in the user's own code, built with a compiler's sanitizers.

It includes the file of the entry, so that static names are in reach. What the program lacks is defined
under an assembler name, which cannot clash with the program's own declarations.
"""

from __future__ import annotations

import math
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Final, NamedTuple, final

from chukji.concrete.checking import Execute
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter
from chukji.concrete.library.invocation import MODELS
from chukji.concrete.machine import Frame
from chukji.concrete.values import NO_REGION, NULL, Pointer, Region, Value
from chukji.ir import checks
from chukji.ir.expressions import Address, Variable
from chukji.ir.instructions import Call, Input, Instruction, Statement, Store
from chukji.ir.program import Function, Program
from chukji.ir.results import CheckResult
from chukji.ir.types import FloatType, IntType, PointerType, Type

_STEPS: Final = 2_000_000
_MOST_CALLS: Final = 2000
_BUILD: Final = (
    "-g -O0 -w -fno-builtin -ffunction-sections -fdata-sections -Wl,--gc-sections -Dmain=chukji_main"
)
_SANITIZERS: Final = "address,undefined,float-cast-overflow"
#: The kinds that need Clang, with its sanitizers for them.
_CLANG: Final = {
    checks.UNINITIALIZED: "memory",
    checks.INVALID_CALL: "function",
    checks.UNSIGNED_OVERFLOW: "unsigned-integer-overflow",
    checks.NARROWING: "implicit-conversion",
}
_ALLOCATORS: Final = ("malloc", "calloc", "realloc", "aligned_alloc", "strdup", "strndup")
_DRAWN: Final = ("rand", "random", "time", "clock")
_OPTIONS: Final = "detect_leaks=0:detect_stack_use_after_return=1:allocator_may_return_null=1"


class NotReproducible(Exception):
    """Says which input a C program cannot give itself."""


class Build(NamedTuple):
    #: The file of the entry as the reproducer names it, and its real path.
    included: str
    home: str
    #: The other sources, the flags and the reproducer itself, as the command names them.
    others: Sequence[str]
    flags: Sequence[str]
    name: str


def reproducer(program: Program, entry: str, check: CheckResult, build: Build, varied: Sequence[str]) -> str:
    assert check.witness is not None
    recording = _Recording(program, check.witness)
    inputs = Inputs(check.witness)
    outcome = recording.run(inputs, _STEPS, entry)
    for fault in outcome.faults:
        if fault.check.kind == checks.UNINITIALIZED and check.kind != checks.UNINITIALIZED:
            raise NotReproducible(f"it depends on the value of the uninitialized {fault.check.subject}")
    return _Writer(program, recording, check.witness, build, varied).text(program.functions[entry], check)


class _Snapshot(NamedTuple):
    """An object that came from outside, as it was then."""

    data: bytes
    pointers: dict[int, _Snapshot]


class _Effect(NamedTuple):
    """What one call of a function without a body did."""

    #: The position of the argument, the offset from it, and the bytes written there.
    writes: tuple[tuple[int, int, bytes], ...]
    result: Value


def _snapshot(region: Region) -> _Snapshot:
    """The objects that inputs make form trees."""
    inner = {at: _snapshot(target) for at, (target, _) in region.pointers.items() if target is not NO_REGION}
    return _Snapshot(bytes(region.data), inner)


def _frozen(value: Value) -> Value:
    return _snapshot(value[0]) if type(value) is tuple and value != NULL else value


@final
class _Recording(Interpreter):
    def __init__(self, program: Program, witness: Mapping[str, str]) -> None:
        super().__init__(program)
        self.arguments: list[Value] | None = None
        self.undefined: dict[Variable, _Snapshot] = {}
        self.effects: dict[Function, list[_Effect]] = {}
        #: The statics that were stored to by name.
        self.overwritten: set[Variable] = set()
        self._witness = witness

    def _instruction(self, instruction: Instruction) -> Execute:
        execute = super()._instruction(instruction)
        if not (isinstance(instruction, Store) and isinstance(instruction.address, Address)):
            return execute
        variable = instruction.address.variable

        def noted(frame: Frame) -> None:
            self.overwritten.add(variable)
            execute(frame)

        return noted

    def _activate(self, frame: Frame, arguments: list[Value], types: list[Type]) -> Value | None:
        if not self.machine.stack and not self.undefined:
            statics = self.machine.statics.items()
            self.undefined = {v: _snapshot(region) for v, region in statics if v.initializer is None}
        if frame is self.entry_frame:
            self.arguments = [_frozen(argument) for argument in arguments]
        return super()._activate(frame, arguments, types)

    def _call(self, call: Call, callee: Pointer, arguments: list[Value], types: list[Type]) -> Value | None:
        function = self.machine.program.functions.get(callee[0].function or "")
        if function is None or function.blocks or (function.name in MODELS and function.name not in _DRAWN):
            return super()._call(call, callee, arguments, types)
        pointers = {at: each for at, each in enumerate(arguments) if type(each) is tuple}
        for at, (region, _) in pointers.items():
            if region.function is not None and f"{function.name}:{at + 1}" in self._witness:
                raise NotReproducible(f"{function.name} would have to call back")
        before = {at: (bytes(region.data), bytes(region.unset)) for at, (region, _) in pointers.items()}
        result = super()._call(call, callee, arguments, types)
        if (
            type(result) is tuple
            and result != NULL
            and any(result[0] is each[0] for each in pointers.values())
        ):
            raise NotReproducible(f"{function.name} would have to return its argument")
        writes = []
        for at, (region, offset) in pointers.items():
            data, unset = before[at]
            if (data, unset) != (region.data, region.unset):
                changed = [
                    n for n in range(len(data)) if (data[n], unset[n]) != (region.data[n], region.unset[n])
                ]
                if any(changed[0] <= n <= changed[-1] and p != NULL for n, p in region.pointers.items()):
                    raise NotReproducible(f"{function.name} would have to store a pointer")
                writes.append((at, changed[0] - offset, bytes(region.data[changed[0] : changed[-1] + 1])))
        self.effects.setdefault(function, []).append(_Effect(tuple(writes), _frozen(result)))
        return result


@final
class _Writer:
    def __init__(
        self,
        program: Program,
        recording: _Recording,
        witness: Mapping[str, str],
        build: Build,
        varied: Sequence[str],
    ) -> None:
        self._varied = varied
        self._program = program
        self._recording = recording
        self._witness = witness
        self._build = build
        self._flags: list[str] = []
        self._definitions: list[str] = []
        self._setup: list[str] = []

    def text(self, entry: Function, check: CheckResult) -> str:
        build = self._build
        reads = self._volatile_reads()
        changing = [name for name in reads if "," in self._witness[name]]
        for variable, snapshot in self._recording.undefined.items():
            if variable.name not in (*changing, "errno", "stdin", "stdout", "stderr"):
                self._define_object(variable, snapshot)
        for variable, type in reads.values():
            self._set_volatile(variable, type)
        for function in self._program.functions.values():
            name = function.name
            if not function.blocks and (name not in MODELS or (name in _DRAWN and name in self._witness)):
                self._define_function(function)
            elif not function.blocks and name in self._witness:
                self._wrap_allocator(name)
        self._set_environment()
        compiler, sanitizers = ("clang", _CLANG[check.kind]) if check.kind in _CLANG else ("cc", _SANITIZERS)
        words = [
            compiler,
            f"-fsanitize={sanitizers}",
            "-fno-sanitize-recover=all",
            *_BUILD.split(),
            *self._flags,
        ]
        command = shlex.join([*words, *build.flags, build.name, *build.others, "-lm", "-o", "reproducer"])
        if '"' in build.included or "\n" in command + build.included:
            raise NotReproducible("C cannot spell the name of a file or a flag")
        call = (
            f"{'chukji_main' if entry.name == 'main' else entry.name}({', '.join(self._arguments(entry))});"
        )
        place = f"{check.file}:{check.line}:{check.column}".replace("\n", " ")
        lines = [
            f"// Reproduces the {check.kind} fault at {place}. Build and run it with:",
            f"//   {command} && ./reproducer",
            f'#include "{build.included}"',
            "#undef main",
            "",
            f'const char *__asan_default_options(void) {{ return "{_OPTIONS}"; }}',
            *self._definitions,
            "",
            "int main(void)",
            "{",
            *(f"    {line}" for line in (*self._setup, call, "return 0;")),
            "}",
        ]
        return "".join(f"{line}\n" for line in lines)

    def _arguments(self, entry: Function) -> list[str]:
        pairs = zip(self._recording.arguments or (), entry.parameters, strict=False)
        return [self._literal(value, parameter.type) for value, parameter in pairs]

    def _literal(self, value: Value, type: Type) -> str:
        if isinstance(type, PointerType):
            return self._object(value) if isinstance(value, _Snapshot) else "0"
        if isinstance(type, FloatType):
            number = float(value)
            special = '__builtin_nan("")' if math.isnan(number) else "-" * (number < 0) + "__builtin_inf()"
            return number.hex() if math.isfinite(number) else special
        if not isinstance(type, IntType):
            raise NotReproducible("it needs a struct to be passed by value")
        if abs(value) < 1 << 63:
            return str(value)
        return (
            f"{value % (1 << 64)}u"
            if type.bits <= 64
            else f"(unsigned __int128){value >> 64} << 64 | {value % (1 << 64)}u"
        )

    def _object(self, snapshot: _Snapshot) -> str:
        """An expression that makes a block with these contents, so that the sanitizers know its size."""
        size = len(snapshot.data)
        steps = [f"char *block = (char *)__builtin_calloc({size}, 1);", *self._filling("block", snapshot)]
        return f"({{ {' '.join(steps)} (void *)block; }})"

    def _filling(self, address: str, snapshot: _Snapshot) -> list[str]:
        data = snapshot.data.rstrip(b"\0")
        steps = [f"__builtin_memcpy({address}, {_string(data)}, {len(data)});"] if data else []
        for at, inner in snapshot.pointers.items():
            steps.append(f"{{ void *inner = {self._object(inner)}; *(void **)({address} + {at}) = inner; }}")
        return steps

    def _define_object(self, variable: Variable, snapshot: _Snapshot) -> None:
        if variable.name not in self._varied:
            size, name = max(len(snapshot.data), 1), variable.name
            self._definitions.append(
                f'char chukji_{name}[{size}] __asm__("{name}") __attribute__((aligned(16)));'
            )
        elif variable.is_constant:
            raise NotReproducible(f"the constant {variable.name} would have to change")
        else:
            self._setup.append(f"__builtin_memset({self._address(variable)}, 0, {len(snapshot.data)});")
        self._setup += self._filling(self._address(variable), snapshot)

    def _address(self, variable: Variable) -> str:
        name = variable.name
        if variable.initializer is None and name not in self._varied:
            return f"chukji_{name}"
        if any(variable in each.scope for each in self._instructions() if isinstance(each, Statement)):
            raise NotReproducible(f"{name} is local to a function")
        if os.path.realpath(variable.location.file) == self._build.home:
            return f"(char *)&{name}"
        self._definitions.append(f'extern char chukji_{name}[] __asm__("{name}");')
        return f"chukji_{name}"

    def _instructions(self) -> Iterator[Instruction]:
        return (
            each
            for f in self._program.functions.values()
            for block in f.blocks
            for each in block.instructions
        )

    def _define_function(self, function: Function) -> None:
        effects, result = list(self._recording.effects.get(function, ())), function.type.result
        while len(effects) > 1 and effects[-1] == effects[-2]:
            effects.pop()
        if len(effects) > _MOST_CALLS:
            raise NotReproducible(f"{function.name} is called too often")
        count = max((at + 1 for effect in effects for at, _, _ in effect.writes), default=0)
        declared = function.type.parameters or []
        if count > len(declared):
            raise NotReproducible(f"{function.name} would have to write through an undeclared parameter")
        parameters = ", ".join(f"{_type_name(type)} argument{at}" for at, type in enumerate(declared[:count]))
        head = f"{_type_name(result) if effects else 'void'} chukji_{function.name}({parameters or 'void'})"
        lines = ["", f'{head} __asm__("{function.name}");', head, "{"]
        lines += ["    static unsigned long turn;", "    switch (turn++) {"] * bool(effects)
        for turn, (writes, value) in enumerate(effects):
            steps = [
                f"__builtin_memcpy((char *)argument{at} + {offset}, {_string(data)}, {len(data)});"
                for at, offset, data in writes
            ]
            steps.append("return;" if value is None else f"return {self._literal(value, result)};")
            lines.append(
                f"    {'default' if turn + 1 == len(effects) else f'case {turn}'}: {' '.join(steps)}"
            )
        self._definitions += [*lines, *["    }"] * bool(effects), "}"]

    def _wrap_allocator(self, name: str) -> None:
        if name not in _ALLOCATORS:
            raise NotReproducible(f"it depends on what {name} does")
        self._flags.append(f"-Wl,--wrap={name}")
        self._definitions += [
            "",
            f"void *__real_{name}(__SIZE_TYPE__, __SIZE_TYPE__);",
            f"void *__wrap_{name}(__SIZE_TYPE__ first, __SIZE_TYPE__ second)",
            "{",
            *_sequence("char", self._witness[name].split(",")),
            f"    return values[turn] ? __real_{name}(first, second) : 0;",
            "}",
        ]

    def _volatile_reads(self) -> dict[str, tuple[Variable, IntType | FloatType]]:
        reads = {}
        for read in self._instructions():
            if isinstance(read, Input) and read.name in self._witness:
                address, type = read.stored and read.stored.address, read.target.type
                variable = address.variable if isinstance(address, Address) else None
                is_whole = variable is not None and variable.name == read.name and variable.is_static
                if variable is None or not is_whole or not isinstance(type, IntType | FloatType):
                    raise NotReproducible(f"the volatile {read.name} cannot be set from outside")
                reads[read.name] = variable, type
        return reads

    def _set_volatile(self, variable: Variable, type: IntType | FloatType) -> None:
        """One that changes between reads becomes a call, by a macro."""
        name, spelt, inputs = variable.name, _type_name(type), Inputs(self._witness)
        literals = [
            self._literal(
                inputs.integer(name, type) if isinstance(type, IntType) else inputs.real(name, type), type
            )
            for _ in self._witness[name].split(",")
        ]
        if variable in self._recording.overwritten:
            raise NotReproducible(f"the volatile {name} would have to change after the program has set it")
        if len(literals) == 1:
            self._setup.append(f"*({spelt} *){self._address(variable)} = {literals[0]};")
            return
        if variable.initializer is not None or name in self._varied:
            raise NotReproducible(f"the volatile {name} would have to change by itself")
        self._flags.append(f"-D{name}=(*chukji_{name}())")
        head = f"{spelt} *chukji_next_{name}(void)"
        self._definitions += ["", f'{head} __asm__("chukji_{name}");', head, "{", *_sequence(spelt, literals)]
        self._definitions += [
            f"    static {spelt} copy;",
            "    copy = values[turn];",
            "    return &copy;",
            "}",
        ]

    def _set_environment(self) -> None:
        for name, text in self._witness.items():
            value = _string(text.encode(errors="surrogateescape"))
            if name.startswith("$"):
                self._definitions.append(
                    'int chukji_setenv(const char *, const char *, int) __asm__("setenv");'
                )
                self._setup.append(f"chukji_setenv({_string(name[1:].encode())}, {value}, 1);")
            elif name == "stdin":
                self._definitions.append("#include <stdio.h>")
                self._setup.append(f"stdin = tmpfile(), fputs({value}, stdin), rewind(stdin);")


def _sequence(type: str, values: Sequence[str]) -> list[str]:
    """The start of a function in which `values[turn]` is the next one. The last repeats."""
    return [
        f"    static const {type} values[] = {{{', '.join(values)}}};",
        "    static long turn = -1;",
        f"    turn += turn < {len(values) - 1};",
    ]


def _string(data: bytes) -> str:
    plain = (chr(byte) if bytes([byte]).isalnum() or byte == 32 else f"\\{byte:03o}" for byte in data)
    return f'"{"".join(plain)}"'


def _type_name(type: Type) -> str:
    if isinstance(type, IntType):
        name = {1: "char", 2: "short", 4: "int", 8: "long long", 16: "__int128"}[type.size]
        return f"{'signed' if type.signed else 'unsigned'} {name}"
    if isinstance(type, FloatType):
        return {24: "float", 53: "double"}.get(type.precision, "long double")
    if type.size and not isinstance(type, PointerType):
        raise NotReproducible("it needs a struct to be passed by value")
    return "void *" if type.size else "void"
