"""The IR as text, for people who work on the analyzer."""

from __future__ import annotations

from chukji.ir import expressions as e
from chukji.ir import instructions as i
from chukji.ir import types as t
from chukji.ir.program import Function, Program


def show_type(type: t.Type) -> str:
    if isinstance(type, t.IntType):
        return (
            "bool"
            if type.is_bool
            else f"{'i' if type.signed else 'u'}{type.bits}"
            if type.bits
            else "integer"
        )
    if isinstance(type, t.FloatType):
        return f"f{8 * type.size}" if type.precision else "real"
    if isinstance(type, t.ArrayType):
        return f"[{'' if type.length is None else type.length}]{show_type(type.element)}"
    if isinstance(type, t.RecordType):
        return type.name
    return "pointer" if isinstance(type, t.PointerType) else "function" if type.size else "void"


def show_program(program: Program) -> str:
    printer = _Printer()
    parts = [printer.static(variable) for variable in program.statics]
    parts += [printer.function(key, function) for key, function in program.functions.items()]
    return "\n".join(parts) + "\n"


class _Printer:
    """Numbers temporaries, and variables that share a name, in the order that it meets them."""

    def __init__(self) -> None:
        self._names: dict[e.Variable, str] = {}
        self._counts: dict[str, int] = {}

    def name(self, variable: e.Variable) -> str:
        if variable not in self._names:
            count = self._counts[variable.name] = self._counts.get(variable.name, 0) + 1
            self._names[variable] = (
                variable.name if variable.name and count == 1 else f"{variable.name}%{count}"
            )
        return self._names[variable]

    def static(self, variable: e.Variable) -> str:
        storage = "const" if variable.is_constant else "static"
        head = f"{storage} {self.name(variable)}: {show_type(variable.type)}"
        if variable.initializer is None:
            return head
        return (
            f"{head} = {{{', '.join(f'{bit}: {self.value(value)}' for bit, value in variable.initializer)}}}"
        )

    def function(self, key: str, function: Function) -> str:
        if not function.blocks:
            return f"extern {key}"
        parameters = ", ".join(f"{self.name(p)}: {show_type(p.type)}" for p in function.parameters)
        lines = [f"function {key}({parameters}) -> {show_type(function.type.result)}"]
        for index, block in enumerate(function.blocks):
            lines.append(f"  {index}:")
            lines += [f"    {self.instruction(instruction)}" for instruction in block.instructions]
            lines.append(f"    {self.terminator(block.terminator)}")
        return "\n".join(lines)

    def value(self, value: e.Expression) -> str:
        if isinstance(value, e.Constant | e.FloatConstant):
            return str(value.value)
        if isinstance(value, e.Bytes):
            return f"{show_type(value.type)} {value.data!r}"
        if isinstance(value, e.Read):
            return self.name(value.variable)
        if isinstance(value, e.Load):
            return f"{show_type(value.type)}{self._memory(value.address, value.bit)}"
        if isinstance(value, e.Address):
            return f"&{self.name(value.variable)}"
        if isinstance(value, e.FunctionAddress):
            return value.function
        if isinstance(value, e.Offset):
            return f"({self.value(value.pointer)} + {self.value(value.index)} * {value.scale})"
        if isinstance(value, e.Distance):
            return f"(({self.value(value.left)} - {self.value(value.right)}) / {value.scale})"
        if isinstance(value, e.Binary | e.Compare):
            return f"({self.value(value.left)} {value.operator} {self.value(value.right)})"
        assert isinstance(value, e.Cast)
        return f"{show_type(value.type)}({self.value(value.operand)})"

    def _memory(self, address: e.Expression, bit: int) -> str:
        return f"[{self.value(address)}{f', bit {bit}' if bit else ''}]"

    def instruction(self, one: i.Instruction) -> str:
        if isinstance(one, i.Statement):
            return f"# line {one.location.line}"
        if isinstance(one, i.Assign):
            return f"{self.name(one.target)} = {self.value(one.value)}"
        if isinstance(one, i.Store):
            return (
                f"{show_type(one.value.type)}{self._memory(one.address, one.bit)} = {self.value(one.value)}"
            )
        if isinstance(one, i.Input):
            return f"{self.name(one.target)} = input {one.name}"
        if isinstance(one, i.Declare):
            return f"declare {self.name(one.variable)}" + (
                f" of {self.value(one.size)} bytes" if one.size else ""
            )
        if isinstance(one, i.Release):
            return f"release {self.name(one.variable)}"
        if isinstance(one, i.Call):
            call = f"{'checked ' if one.check else ''}call {self.value(one.callee)}"
            call += f"({', '.join(map(self.value, one.arguments))})"
            return f"{self.name(one.target)} = {call}" if one.target else call
        if isinstance(one, i.SetJump):
            return f"{self.name(one.target)} = setjmp {self.value(one.buffer)}, landing at {one.landing}"
        if isinstance(one, i.Assume):
            return f"assume {self.value(one.condition)}"
        if isinstance(one, i.Assumption):
            return f"assumption: {one.text}"
        if isinstance(one, i.Unsupported):
            return f"unsupported: {one.construct}"
        return f"check {' '.join(check.kind for check in i.checks_of(one))}: {self._checked(one)}"

    def _checked(self, one: i.Instruction) -> str:
        if isinstance(one, i.CheckTrue):
            return self.value(one.condition)
        if isinstance(one, i.CheckRange):
            return f"{self.value(one.value)} in [{one.low}, {one.high}]"
        if isinstance(one, i.CheckOverflow):
            return self.value(one.operation)
        if isinstance(one, i.CheckAccess):
            return f"{one.size} bytes at {self.value(one.address)}"
        if isinstance(one, i.CheckSameObject):
            return f"{self.value(one.left)}, {self.value(one.right)}"
        assert isinstance(one, i.CheckFinite | i.CheckInitialized)
        return self.value(one.value)

    def terminator(self, one: i.Terminator) -> str:
        first, *others = [*map(str, one.successors)] or [""]
        if isinstance(one, i.Branch):
            return f"if {self.value(one.condition)} then {first} else {others[0]}"
        if isinstance(one, i.Switch):
            cases = "".join(f"{low}..{high}: {block}, " for low, high, block in one.cases)
            return f"switch {self.value(one.value)} {{{cases}else: {one.default}}}"
        if isinstance(one, i.Return):
            return "return" if one.value is None else f"return {self.value(one.value)}"
        if isinstance(one, i.Resume):
            return f"goto {first}, or by longjmp {' or '.join(others)}"
        return f"goto {' or '.join([first, *others])}"
