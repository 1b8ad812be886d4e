"""An interpreter whose runs tell which inputs they used, and what they decided by them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any, Final, Literal, NamedTuple, TypeAlias, final

from chukji.concrete import floats
from chukji.concrete.checking import Checker, Execute
from chukji.concrete.expressions import Evaluate, Evaluator
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter
from chukji.concrete.machine import Frame, Machine
from chukji.concrete.memory import Loader, Memory, Storer
from chukji.concrete.outcome import Outcome, Stop
from chukji.concrete.values import NULL, Pointer, Real, Region, Value
from chukji.explanations.alarms import Alarm, Alarms
from chukji.explanations.traced import INPUT, OPERATIONS, Node, Trace, Traced, combined, traced
from chukji.ir import instructions as code
from chukji.ir.expressions import Binary, Compare, Expression
from chukji.ir.program import Block, Program
from chukji.ir.types import INTEGER, REAL, FloatType, IntType, Type

#: The values of each name, one for each use. The last repeats.
Assignment: TypeAlias = Mapping[str, Sequence[Any]]

#: The arguments whose product is the size.
_ALLOCATORS: Final = {"malloc": slice(1), "alloca": slice(1), "calloc": slice(2), "realloc": slice(1, 2)}
_UNBOUNDED: Final = 1 << 100
#: Repeated squaring would fill the memory long before any limit on steps.
_MOST_BITS: Final = 2000
MOST_TRACED_USES: Final = 400
#: Past this many operations on traced integers in one run, it goes on with plain ones.
_MOST_OPERATIONS: Final = 4000
#: In steps of the interpreter.
_OPERATION_COST: Final = 8
_USE_COST: Final = 8
_COMPILING_COST: Final = 20


class Use(NamedTuple):
    """One value that a run took."""

    name: str
    #: How many the name had given before.
    turn: int
    value: Any
    sort: Literal["integer", "choice", "real", "text"]
    #: Whether it is taken before the entry starts, and so most likely only once.
    is_only: bool
    low: int = 0
    high: int = 0


class Trial(NamedTuple):
    assignment: Assignment
    outcome: Outcome
    uses: list[Use]
    trace: Trace
    #: For each fault, how many uses came before it.
    uses_before: list[int]
    #: The instruction, and the call that it ran under, at each use that is a choice.
    places: dict[int, object]


@final
class Probe(Interpreter):
    def __init__(self, program: Program, alarms: Alarms, registers: Sequence[tuple[int, int]]) -> None:
        super().__init__(program, registers=registers)
        #: The alarms that each instruction may raise, for those that have any and have been reached.
        self.alarms_at: dict[object, list[Alarm]] = {}
        self.work = 0
        self.blocks_reached = 0
        self._alarms = alarms
        #: Of the blocks whose size depends on inputs.
        self._sizes: dict[Region, int] = {}
        self._inputs = _Recorder({}, self.machine, False)
        self._memory = self.machine.memory = _ShadowedMemory(program.target, registers)
        self._evaluator = _TracingEvaluator(self.machine, self._watched)
        self._checker = Checker(self.machine, self._evaluator, None)

    def attempt(self, assignment: Assignment, steps: int, entry: str, traces: bool = True) -> Trial:
        inputs = self._inputs = _Recorder(assignment, self.machine, traces)
        self._memory.shadow.clear()
        self._sizes.clear()
        outcome = self.run(inputs, steps, entry, past_uninitialized=True)
        self.work += outcome.steps + _OPERATION_COST * inputs.trace.operations + _USE_COST * len(inputs.uses)
        uses_before = inputs.uses_before + [len(inputs.uses)] * len(outcome.faults)
        return Trial(assignment, outcome, inputs.uses, inputs.trace, uses_before, inputs.places)

    def _watched(self, site: object, action: Callable[[Frame], Any]) -> Callable[[Frame], Any]:
        def watched(frame: Frame) -> Any:
            trace = self._inputs.trace
            trace.site, trace.context, trace.ordinal = site, frame.call, 0
            result = action(frame)
            trace.site = None
            if trace.operations > self._inputs.most_operations:
                self._stop_tracing()
            return result

        return watched

    def _stop_tracing(self) -> None:
        self._inputs.traces = False
        self._inputs.most_operations += _MOST_OPERATIONS // 8
        self._memory.shadow.clear()
        for frame in self.machine.stack[-8:]:
            frame.update({variable: int(v) for variable, v in frame.items() if v.__class__ is Traced})

    def _block(self, block: Block) -> Any:
        self.work += _COMPILING_COST * (len(block.instructions) + 1)
        self.blocks_reached += 1
        return super()._block(block)

    def _instruction(self, instruction: code.Instruction) -> Execute:
        execute = super()._instruction(instruction)
        raised = [self._alarms.of(check) for check in code.checks_of(instruction)]
        if isinstance(instruction, code.Call):
            raised += self._alarms.at(instruction.location, self.machine.stack[-1].function.name)
        if alarms := [alarm for alarm in raised if alarm is not None]:
            self.alarms_at[instruction] = alarms
            if isinstance(instruction, code.CheckAccess):
                execute = self._with_traced_size(instruction, execute)
        matters = alarms or isinstance(instruction, code.Assume | code.Call)
        return self._watched(instruction, execute) if matters else execute

    def _with_traced_size(self, access: code.CheckAccess, execute: Execute) -> Execute:
        address, sizes = self._evaluator.value(access.address), self._sizes

        def compare_with_size(frame: Frame) -> None:
            if sizes:
                region, offset = address(frame)
                if region in sizes:
                    _ = offset + access.size <= sizes[region]
            execute(frame)

        return compare_with_size

    def _call(
        self, call: code.Call, callee: Pointer, arguments: list[Value], types: list[Type]
    ) -> Value | None:
        result = super()._call(call, callee, arguments, types)
        if callee[0].name in _ALLOCATORS and type(result) is tuple and result != NULL:
            size = prod(each for each in arguments[_ALLOCATORS[callee[0].name]] if isinstance(each, int))
            if size.__class__ is Traced:
                self._sizes[result[0]] = size
        return result

    def _activate(self, frame: Frame, arguments: list[Value], types: list[Type]) -> Value | None:
        self._inputs.trace.site = None
        return super()._activate(frame, arguments, types)

    def _terminator(self, terminator: code.Terminator) -> Callable[[Frame], int]:
        leave = super()._terminator(terminator)
        return self._watched(terminator, leave) if len(terminator.successors) > 1 else leave

    def _switch(self, switch: code.Switch) -> Callable[[Frame], int]:
        value, select = self._evaluator.value(switch.value), super()._switch(switch)

        def case_by_case(frame: Frame) -> int:
            number = value(frame)
            if number.__class__ is not Traced:
                return select(frame)
            found = (
                b
                for low, high, b in switch.cases
                if (number == low if low == high else low <= number <= high)
            )
            return next(found, switch.default)

        return case_by_case

    def _input(self, instruction: code.Input) -> Execute:
        """What a volatile object holds is its default, from which the search may depart."""
        target, name = instruction.target, instruction.name
        if instruction.stored is None or not isinstance(target.type, IntType | FloatType):
            return super()._input(instruction)
        stored, type = self._evaluator.value(instruction.stored), target.type

        def read(frame: Frame) -> None:
            if isinstance(type, IntType):
                frame[target] = self._inputs.integer(name, type, stored(frame))
            else:
                frame[target] = self._inputs.real(name, type, stored(frame))

        return read


@final
class _Recorder(Inputs):
    def __init__(self, assignment: Assignment, machine: Machine, traces: bool) -> None:
        super().__init__(dict.fromkeys(assignment, ""))
        self.traces = traces
        self.most_operations = _MOST_OPERATIONS
        self.trace = Trace()
        self.uses: list[Use] = []
        self.uses_before: list[int] = []
        self.places: dict[int, object] = {}
        self._assignment = assignment
        self._machine = machine
        self._turns: dict[str, int] = {}

    def _next(self, name: str, default: Any, sorts: type | tuple[type, ...]) -> tuple[int, Any]:
        turn = self._turns[name] = self._turns.get(name, -1) + 1
        self.uses_before += [len(self.uses)] * (len(self._machine.faults) - len(self.uses_before))
        values = self._assignment.get(name)
        value = values[min(turn, len(values) - 1)] if values else default
        return turn, value if isinstance(value, sorts) else default

    def integer(self, name: str, type: IntType, default: int = 0) -> int:
        low, high = (type.low, 1 if type.is_bool else type.high) if type.bits else (-_UNBOUNDED, _UNBOUNDED)
        turn, given = self._next(name, default, int)
        value = min(max(int(given), low), high)
        number = len(self.uses)
        self.uses.append(Use(name, turn, value, "integer", not self._machine.stack, low, high))
        if given.__class__ is Traced:
            return given
        if not self.traces or number >= MOST_TRACED_USES:
            return value
        return traced(Node(INPUT, number, None, value, 0, 1 << number), self.trace)

    def real(self, name: str, type: FloatType, default: Real = 0.0) -> Real:
        turn, given = self._next(name, default, (int, float, Fraction))
        value = floats.rounded(given if type.precision or floats.is_finite(given) else 0, type.precision)
        self.uses.append(Use(name, turn, value, "real", not self._machine.stack))
        return value

    def choice(self, name: str, count: int, usual: int | None = None) -> int:
        turn, given = self._next(name, usual or 0, int)
        value: int = min(max(given, 0), count - 1)
        self.places[len(self.uses)] = (self.trace.site, self.trace.context)
        self.uses.append(Use(name, turn, value, "choice", not self._machine.stack, 0, count - 1))
        return value

    def text(self, name: str) -> bytes:
        turn, given = self._next(name, "", str)
        if not turn:
            self.uses.append(Use(name, turn, given, "text", True))
        return str(given).encode()


@final
class _ShadowedMemory(Memory):
    """A traced integer stays traced in memory, for as long as the bytes still spell it."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.shadow: dict[tuple[Region, int], Traced] = {}

    def loader(self, type: Type, bit: int = 0) -> Loader:
        load, shadow = super().loader(type, bit), self.shadow

        def load_traced(at: Pointer) -> Value:
            if not shadow and at[1].__class__ is int:
                return load(at)
            region, offset = at[0], int(at[1])
            value, known = load((region, offset)), shadow.get((region, 8 * offset + bit))
            return known if known is not None and known.node.value == value else value

        return load_traced if isinstance(type, IntType) else load

    def storer(self, type: Type, bit: int = 0) -> Storer:
        store, shadow = super().storer(type, bit), self.shadow

        def store_traced(at: Pointer, value: Value) -> None:
            region, offset = at[0], int(at[1])
            if value.__class__ is Traced:
                shadow[region, 8 * offset + bit] = value
            elif shadow:
                shadow.pop((region, 8 * offset + bit), None)
            store((region, offset), int(value))

        return store_traced if isinstance(type, IntType) else store


@final
class _TracingEvaluator(Evaluator):
    def __init__(self, machine: Machine, watched: Callable[[object, Evaluate], Evaluate]) -> None:
        super().__init__(machine)
        self._watched = watched

    def exact(self, binary: Binary) -> Evaluate:
        symbol = binary.operator
        if symbol not in ("/", "%"):
            return super().exact(binary)
        plain = OPERATIONS[symbol]

        def divide(left: int, right: int) -> int:
            is_traced = left.__class__ is Traced or right.__class__ is Traced
            return combined(symbol, left, right) if is_traced else plain(left, right)

        return self._apply(divide, binary.left, binary.right)

    def _compile(self, expression: Expression) -> Evaluate:
        evaluate = super()._compile(expression)
        if isinstance(expression, Compare):
            return self._within(expression, evaluate)
        if not (isinstance(expression, Binary) and expression.type in (INTEGER, REAL)):
            return evaluate

        def bounded(frame: Frame) -> Value:
            value = evaluate(frame)
            if max(value.numerator.bit_length(), value.denominator.bit_length()) > _MOST_BITS:
                raise Stop("limit", "a value is too large")
            return value

        return bounded

    def _within(self, comparison: Compare, evaluate: Evaluate) -> Evaluate:
        """A comparison that is used as a number is a decision of its own, within the one in progress."""
        watched, machine = self._watched(comparison, evaluate), self._machine

        def nested(frame: Frame) -> Value:
            trace = machine.inputs.trace  # type: ignore[attr-defined]
            site, ordinal = trace.site, trace.ordinal
            value = watched(frame)
            trace.site, trace.ordinal = site, ordinal
            return value

        return nested
