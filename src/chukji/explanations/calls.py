"""Calls in the numeric program: those of the program's functions are inlined, the library's described."""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import Final, NamedTuple, final

from chukji.analysis.library.catalog import FORTIFIED, MODELS
from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.graph import Graph, Let, Operate
from chukji.analysis.numeric.survey import Survey, direct_callee, size_of, uses_setjmp
from chukji.analysis.numeric.translation import Frame, range_of
from chukji.domains.expr import Const, Constraint, Expr
from chukji.domains.value import EVERYTHING
from chukji.explanations.alarms import Alarms
from chukji.explanations.conditions import Input
from chukji.explanations.objects import Objects
from chukji.explanations.pointers import NULL, MemoryModel, Pointer
from chukji.ir import checks
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import Check
from chukji.ir.program import Function, Program
from chukji.ir.source import NOWHERE
from chukji.ir.types import IntType, PointerType, Type


class _Extents(NamedTuple):
    """How a library function uses memory, by the positions of its arguments."""

    #: Each is used for at most as many bytes as the product of `length`. The first may be written.
    pointers: tuple[int, ...]
    length: tuple[int, ...]
    #: Whether it uses them all, so that it does not return otherwise.
    is_exact: bool = False


_EXTENTS: Final = {
    **dict.fromkeys(("memcpy", "mempcpy", "memmove"), _Extents((0, 1), (2,), True)),
    **dict.fromkeys(("memset", "strncpy", "stpncpy"), _Extents((0,), (2,), True)),
    **dict.fromkeys(("bzero", "explicit_bzero"), _Extents((0,), (1,), True)),
    **dict.fromkeys(("memcmp", "bcmp", "strncmp"), _Extents((0, 1), (2,))),
    **dict.fromkeys(("fread", "fwrite"), _Extents((0,), (1, 2))),
    **dict.fromkeys(("read", "write"), _Extents((1,), (2,))),
    **dict.fromkeys(("snprintf", "fgets", "strnlen"), _Extents((0,), (1,))),
    "memchr": _Extents((0,), (2,)),
}
_ALLOCATORS: Final = {
    "malloc": (0,),
    "calloc": (0, 1),
    "alloca": (0,),
    "realloc": (1,),
    "aligned_alloc": (1,),
}
#: These modules of models write nothing but through a pointer to a number, and `errno`.
_WITHOUT_EFFECTS: Final = ("heap", "numbers", "characters", "bits", "mathematics")
#: In actions, for each instruction.
_TRANSLATION_COST: Final = 2


def model_of(program: Program, entry: Function, alarms: Alarms, budget: Budget, small: int) -> CallModel:
    """Calls that lead to no alarm are inlined if they are `small`. May raise `OutOfBudget`."""
    functions = program.functions.values()
    initializers = sum(len(static.initializer or ()) for static in program.statics)
    budget.spend(sum(map(size_of, functions)) * 2 // 3 + initializers // 4)
    if any(map(uses_setjmp, functions)):
        raise OutOfBudget
    return CallModel(program, entry, alarms, budget, small)


def library_input(name: str, result: Type) -> Input | None:
    """The input that decides a library function's result: whether it allocates, or the number it draws."""
    if name in _ALLOCATORS and name != "alloca":
        return Input(name, 0, 1)
    is_drawn = (
        name in ("rand", "random") and isinstance(result, IntType) and result.signed and result.bits >= 32
    )
    return Input(name, 0, int(range_of(result).high)) if is_drawn else None


@final
class CallModel(MemoryModel):
    def __init__(self, program: Program, entry: Function, alarms: Alarms, budget: Budget, small: int) -> None:
        super().__init__(entry, alarms, Objects(program), budget)
        self._program = program
        self._survey = Survey(program)
        self._recursive = set(self._survey.recursive)
        self._small = small
        self._errno = [static for static in program.statics if static.name == "errno"]
        self._suspects = {check.function for check in alarms.checks.values()}
        self._weigh = cache(self._weight)
        self._assignments = cache(_assignments)
        self._stored_by = cache(self._stored_under)

    def translate(self) -> Graph:
        unseen = {each.name for each in self._survey.escaped | self._survey.called_from(self._recursive)}
        self._suspects -= unseen
        if not self._suspects or self.frame.function in self._recursive:
            raise OutOfBudget
        self.budget.spend(_TRANSLATION_COST * self._weigh(self.frame.function)[0])
        graph = super().translate()
        seen = (alarm for alarm in self.failures if self.alarms.checks[alarm].function not in unseen)
        self.failures = {alarm: self.failures[alarm] for alarm in seen}
        return graph

    def begin(self) -> None:
        for key in self._program.constructors:
            constructor, pointer = self._program.functions[key], self._program.target.void_pointer
            self._call(code.Call(None, ir.FunctionAddress(key, pointer), [], constructor.type, NOWHERE))

    def _weight(self, function: Function) -> tuple[int, bool]:
        """The size with what is inlined, and whether it leads to an alarm."""
        size, leads = size_of(function), function.name in self._suspects
        for block in function.blocks:
            for call in block.instructions:
                callee = direct_callee(self._program, call) if isinstance(call, code.Call) else None
                if callee is not None and self._is_inlined(callee):
                    size, leads = size + self._weigh(callee)[0], leads or self._weigh(callee)[1]
        return size, leads

    def _is_inlined(self, callee: Function) -> bool:
        if not callee.blocks or callee in self._recursive:
            return False
        size, leads = self._weigh(callee)
        return leads or size <= self._small

    def _stored_under(self, callee: Function | None) -> frozenset[ir.Variable]:
        """What a call may store to by name, with all that it may call through pointers."""
        running = self._survey.escaped | self._survey.called_from([callee] if callee else [])
        return frozenset().union(*[self.objects.stored[function] for function in running])

    def instruction(self, instruction: code.Instruction) -> None:
        if isinstance(instruction, code.Call):
            self._call(instruction)
            self.forget_expressions()
            return
        if isinstance(instruction, code.Assign) and isinstance(instruction.target.type, PointerType):
            origin, function = self.origin(instruction.value), self.frame.function
            is_only = self._assignments(function)[instruction.target] == 1
            if origin is not None and is_only and instruction in function.blocks[0].instructions:
                self.origins[instruction.target, self.frame] = origin
        super().instruction(instruction)

    def _call(self, call: code.Call) -> None:
        callee = direct_callee(self._program, call)
        if callee is not None and self._is_inlined(callee):
            self._inline(call, callee)
            return
        if callee is not None and not callee.blocks:
            self._call_library(call, callee)
            return
        for check in self._checks_at(call) if callee is None else ():
            self.doubt(check)
        self.may_write_exposed(self._stored_by(callee))
        if call.target is not None:
            self.define(call.target, None, None)

    def _inline(self, call: code.Call, callee: Function) -> None:
        pairs = list(zip(call.arguments, callee.parameters, strict=False))
        passed = {p: (self.values(argument, p.type), self.origin(argument)) for argument, p in pairs}
        caller, self.frame = self.frame, Frame(callee, call.target, self.frame)
        for parameter in callee.parameters:
            values, origin = passed.get(parameter, (None, None))
            self.bind(parameter, values)
            if origin is not None and self._assignments(callee)[parameter] == 1:
                self.origins[parameter, self.frame] = origin
        self.body()
        self.frame = caller

    def _checks_at(self, call: code.Call) -> list[Check]:
        return [
            self.alarms.checks[alarm] for alarm in self.alarms.at(call.location, self.frame.function.name)
        ]

    def _call_library(self, call: code.Call, callee: Function) -> None:
        name = callee.name.removeprefix("__builtin_")
        is_modelled = name in MODELS or name in FORTIFIED
        known = name if name in MODELS and _matches(MODELS[name][2], call) else ""
        self._check_arguments(call, known)
        has_pointers = any(isinstance(argument.type, PointerType) for argument in call.arguments)
        result = self._result(call, known) if call.target is not None else None
        if known in _EXTENTS and known != "snprintf":
            self.may_write(self.origin(call.arguments[_EXTENTS[known].pointers[0]]), None)
            self._may_set_errno()
        elif not call.arguments or (known and MODELS[known][0] in _WITHOUT_EFFECTS and not has_pointers):
            self._may_set_errno()
        else:
            self.may_write_exposed(self._stored_by(None))
        if callee.never_returns:
            self.node = self.graph.add_node()
        elif call.target is not None and not is_modelled:
            self.read(call.target, name)
        elif call.target is not None:
            self.put(call.target, result, Const(1) if known else None)

    def _may_set_errno(self) -> None:
        for static in self._errno:
            self.may_write(self.origin(ir.Address(static, self._program.target.void_pointer)), None)

    def _check_arguments(self, call: code.Call, name: str) -> None:
        """All failures branch off before any check is taken to have passed, so their order is free."""
        extents, open_checks = _EXTENTS.get(name), self._checks_at(call)
        if not open_checks:
            return
        positions = extents.pointers if extents and len(call.subjects) == len(call.arguments) else ()
        pointers = {position: self.pointer(call.arguments[position]) for position in positions}
        length = self._product(call, extents.length) if extents else Const(0)
        magnitude = self.value(call.arguments[0]) if _is_absolute(name, call) else None
        for check in open_checks:
            meant = [at for at, subject in enumerate(call.subjects) if subject == check.subject]
            own = [pointers[at] for at in meant] if all(at in pointers for at in meant) else []
            failing: list[list[Constraint]] = [[]]
            if own and check.kind == checks.OUT_OF_BOUNDS:
                failing = [[~limit] for pointer in own for limit in pointer.is_inside(length)]
            elif own and check.kind == checks.NULL_DEREFERENCE:
                failing = [[pointer.object <= 0] for pointer in own]
            elif own and check.kind == checks.LIBRARY_PRECONDITION and name in ("memcpy", "mempcpy"):
                failing = [_overlap(pointers[0], pointers[1], length)]
            elif magnitude is not None and check.kind == checks.SIGNED_OVERFLOW:
                failing = [[magnitude <= int(range_of(call.type.result).low)]]
            self.conclude(check, self.fork(), *[self.fork(*case) for case in failing])
        if extents and extents.is_exact:
            inside = [each for pointer in pointers.values() for each in pointer.is_inside(length)]
            self.node = self.either(self.fork(length >= 1, *inside), self.fork(length <= 0))

    def _product(self, call: code.Call, positions: tuple[int, ...]) -> Expr:
        size_t = self._program.target.size_t
        first, *others = (self.wrapped(self.value(call.arguments[at]), size_t) for at in positions)
        if not others or not first.variables or not others[0].variables:
            return first * others[0] if others else first
        product = self.new_variable("", EVERYTHING)
        self.emit(Operate(product, "*", first, others[0]))
        return product

    def _result(self, call: code.Call, name: str) -> tuple[Expr, ...] | None:
        assert call.target is not None
        type = call.target.type
        if name in _ALLOCATORS:
            return self._allocation(name, self._product(call, _ALLOCATORS[name]))
        if drawn := library_input(name, type):
            return (self.next_read(drawn),)
        if _is_absolute(name, call):
            value, result = self.value(call.arguments[0]), self.new_variable("", EVERYTHING)
            cases = self.fork(value >= 0), self.fork(value < 0)
            for node, sign in zip(cases, (1, -1), strict=True):
                self.graph.actions[node].append(Let(result, value * sign))
            self.node = self.either(*cases)
            return (self.wrapped(result, type),)
        return None

    def _allocation(self, name: str, size: Expr) -> Pointer:
        if name == "alloca":
            return Pointer(self.new_object(), size, Const(0))
        identity, granted = self.new_variable("", EVERYTHING), self.new_variable("", EVERYTHING)
        succeeds = self.next_read(Input(name, 0, 1))
        failure = self.fork(succeeds <= 0)
        self.graph.actions[failure] += [Let(identity, NULL.object), Let(granted, NULL.size)]
        self.node = self.fork(succeeds >= 1)
        self.emit(Let(granted, size))
        self.emit(Let(identity, self.new_object()))
        self.node = self.either(failure, self.node)
        return Pointer(identity, granted, Const(0))


def _overlap(to: Pointer, source: Pointer, length: Expr) -> list[Constraint]:
    return [
        to.object == source.object,
        to.offset < source.offset + length,
        source.offset < to.offset + length,
    ]


def _is_absolute(name: str, call: code.Call) -> bool:
    """Whether it is a call of `abs` or its like, with the types that they have."""
    if name not in ("abs", "labs", "llabs"):
        return False
    given = range_of(call.arguments[0].type)
    return given.low < 0 and given == range_of(call.type.result)


def _matches(signature: str, call: code.Call) -> bool:
    sorts = {"i": IntType, "z": IntType, "p": PointerType}
    named, types = signature[2:].removesuffix("."), [argument.type for argument in call.arguments]
    counts = len(types) == len(named) or (len(types) > len(named) and signature.endswith("."))
    pairs = [
        *zip(named, types, strict=False),
        *[(signature[0], call.type.result)] * (call.target is not None),
    ]
    return counts and all(isinstance(type, sorts.get(letter, object)) for letter, type in pairs)


def _assignments(function: Function) -> Counter[ir.Variable]:
    """How many instructions set each register. Receiving an argument counts as one."""
    counts = Counter(function.parameters)
    for number, block in enumerate(function.blocks):
        for each in block.instructions:
            if (
                isinstance(each, code.Assign | code.Input | code.Call | code.SetJump)
                and each.target is not None
            ):
                counts[each.target] += 1
            elif isinstance(each, code.Declare) and number:
                counts[each.variable] += 1
    return counts
