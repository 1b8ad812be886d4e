"""Runs a program of the IR on given inputs. Each block becomes closures when it is first reached."""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Final, NoReturn, Protocol

from chukji.concrete.checking import Checker, Execute
from chukji.concrete.expressions import Evaluator
from chukji.concrete.inputs import Inputs
from chukji.concrete.library import invoke
from chukji.concrete.library.invocation import Invocation
from chukji.concrete.library.runtime import Runtime
from chukji.concrete.machine import Frame, LongJump, Machine
from chukji.concrete.outcome import Ending, Exit, Outcome, Stop
from chukji.concrete.statics import Image
from chukji.concrete.values import NULL, Pointer, Region, Value, advance, write_bytes
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.expressions import Variable
from chukji.ir.instructions import (
    Assign,
    Assume,
    Assumption,
    Branch,
    Call,
    Declare,
    Input,
    Instruction,
    Jump,
    Release,
    Resume,
    Return,
    SetJump,
    Statement,
    Store,
    Switch,
    Terminator,
    Unsupported,
)
from chukji.ir.program import VARIADIC_SLOT, Block, Function, Program, variadic_stride
from chukji.ir.source import NOWHERE
from chukji.ir.types import INTEGER, REAL, VOID, IntType, PointerType, Target, Type, VoidType, representation

DEFAULT_STEPS: Final = 100_000_000
MAX_CALL_DEPTH: Final = 20_000
#: The name of the input that picks among the successors of a `Jump`, counting from 0.
CHOICE: Final = "?"

_RETURNED: Final = -1
_RESULT: Final = Variable("", VOID, NOWHERE)

#: A block's instructions, what gives the next block, and how many steps it counts for.
_Code = tuple[list[Execute], Callable[[Frame], int], int]


def program_of(function: Function) -> Program:
    """A program made of one function that has only registers, so that no target matters."""
    program = Program(
        Target("", False, INTEGER, INTEGER, INTEGER, INTEGER, INTEGER, REAL, PointerType(8, 8, VOID))
    )
    program.functions, program.entries = {function.name: function}, [function.name]
    return program


class Observer(Protocol):
    def statement(self, statement: Statement, frame: Frame) -> None:
        """The statement is about to run. `Interpreter.machine.value_of` reads its variables."""

    def passed(self, check: Check) -> None: ...

    def returned(self, call: Call) -> None:
        """A library function has met its preconditions and returned."""


class Interpreter:
    """Made once for a program, and run any number of times."""

    def __init__(
        self, program: Program, observer: Observer | None = None, registers: Sequence[tuple[int, int]] = ()
    ) -> None:
        """`registers` are the ranges of addresses that a device answers at."""
        self.machine = Machine(program, registers)
        #: The entry's activation in the latest run, as it was left.
        self.entry_frame: Frame | None = None
        self._program = program
        self._observer = observer
        self._evaluator = Evaluator(self.machine)
        self._checker = Checker(self.machine, self._evaluator, observer.passed if observer else None)
        self._runtime = Runtime(self.machine, self._call)
        self._image: Image | None = None
        self._code: dict[Function, list[_Code | None]] = {
            function: [None] * len(function.blocks) for function in program.functions.values()
        }

    def run(
        self,
        inputs: Inputs | None = None,
        steps: int = DEFAULT_STEPS,
        entry: str | None = None,
        past_uninitialized: bool = False,
        earlier: Sequence[str] = (),
    ) -> Outcome:
        """An uninitialized read ends the run, unless `past_uninitialized` is set or it is given a value.

        The `earlier` functions are called before the entry, as the user of a library would.
        """
        machine = self.machine
        machine.reset(inputs or Inputs(), steps, past_uninitialized)
        runtime = self._runtime = Runtime(machine, self._call)
        function = self._program.functions[entry or self._program.entries[0]]
        ending: Ending = "returned"
        reason, result = "", None
        python_depth = sys.getrecursionlimit()
        sys.setrecursionlimit(python_depth + 8 * MAX_CALL_DEPTH)
        try:
            self._image = self._image or Image(machine, self._evaluator)
            self._image.restore(runtime)
            runtime.at_exit = self._program.destructors[::-1]
            try:
                for key in (*self._program.constructors, *earlier):
                    self.call(key)
                self.entry_frame = Frame(function, None)
                result = self._start(function, self.entry_frame)
            except Exit as exit:
                ending, result = "exited", exit.status
            while runtime.at_exit:
                try:
                    self.call(runtime.at_exit.pop())
                except Exit as exit:
                    ending, result = "exited", exit.status
        except Stop as stop:
            ending, reason = stop.ending, stop.reason
        except RecursionError:
            ending, reason = "limit", "calls are nested too deep"
        finally:
            sys.setrecursionlimit(python_depth)
        output, errors = bytes(runtime.output), bytes(runtime.error_output)
        spent = steps - max(machine.steps_left, 0)
        faults, taken = tuple(machine.faults), machine.inputs.record()
        return Outcome(ending, reason, result, faults, output, errors, taken, spent, tuple(runtime.stand_ins))

    def call(self, key: str) -> None:
        """During a run, calls a function from outside the program. An observer may interrupt in this way."""
        self._start(self._program.functions[key])

    def _start(self, function: Function, frame: Frame | None = None) -> Value | None:
        parameters = function.parameters
        arguments = []
        if function.name == "main" and len(parameters) >= 2 and isinstance(parameters[1].type, PointerType):
            arguments = self._runtime.command_line()[: len(parameters)]
        arguments += [self.machine.input(each.name, each.type) for each in parameters[len(arguments) :]]
        frame = Frame(function, None) if frame is None else frame
        return self._activate(frame, arguments, []) if function.blocks else None

    def _call(self, call: Call, callee: Pointer, arguments: list[Value], types: list[Type]) -> Value | None:
        machine = self.machine
        key = callee[0].function
        function = self._program.functions[key] if key is not None and not callee[1] else None
        if function is None or (call.check and not _accepts(function, call.type.result, types)):
            check = call.check or Check(checks.INVALID_CALL, call.location, machine.stack[-1].function.name)
            machine.fail(
                check, f"the call does not match {function.name}" if function else "no function is there"
            )
        if self._observer and call.check:
            self._observer.passed(call.check)
        if function.blocks:
            return self._activate(Frame(function, call), arguments, types)
        result = invoke(function, Invocation(self._runtime, function.name, call, arguments, types))
        if self._observer:
            self._observer.returned(call)
        return result

    def _activate(self, frame: Frame, arguments: list[Value], types: list[Type]) -> Value | None:
        machine, function = self.machine, frame.function
        if len(machine.stack) >= MAX_CALL_DEPTH:
            raise Stop("limit", f"calls are nested {MAX_CALL_DEPTH} deep")
        for parameter, argument in zip(function.parameters, arguments, strict=False):
            type = parameter.type
            # A call may pass an integer of the other signedness.
            value = type.wrap(argument) if isinstance(type, IntType) else argument
            if parameter.in_memory:
                machine.memory.storer(type)(frame.declare(parameter, type.size), value)
            else:
                frame[parameter] = value
        if function.variadic is not None:
            named = len(function.parameters)
            self._pass_variadic(frame, function.variadic, arguments[named:], types[named:])
        machine.stack.append(frame)
        try:
            index = 0
            while True:
                try:
                    self._execute(frame, index)
                    return frame.get(_RESULT)
                except LongJump as jump:
                    if jump.frame is not frame:
                        raise
                    frame[jump.target], index = jump.value, jump.landing
        except Exit:
            # `exit` does not end lifetimes: the functions that it runs may use these objects.
            frame.objects = []
            raise
        finally:
            machine.stack.pop()
            for variable in frame.objects:
                frame[variable][0].end()

    def _pass_variadic(self, frame: Frame, area: Variable, arguments: list[Value], types: list[Type]) -> None:
        memory, int_ = self.machine.memory, self.machine.target.int_
        size = sum(map(variadic_stride, types))
        pointer = frame.declare(area, size)
        write_bytes(pointer, bytes(size))
        for argument, type in zip(arguments, types, strict=True):
            memory.storer(int_)(pointer, representation(type))
            memory.storer(type)(advance(pointer, VARIADIC_SLOT), argument)
            pointer = advance(pointer, variadic_stride(type))

    def _execute(self, frame: Frame, index: int) -> None:
        machine, blocks = self.machine, self._code[frame.function]
        while index != _RETURNED:
            code = blocks[index]
            if code is None:
                code = blocks[index] = self._block(frame.function.blocks[index])
            instructions, leave, steps = code
            machine.steps_left -= steps
            if machine.steps_left < 0:
                machine.spend(0)
            for execute in instructions:
                execute(frame)
            index = leave(frame)

    def _block(self, block: Block) -> _Code:
        silent = (Assumption,) if self._observer else (Assumption, Statement)
        instructions = [
            self._instruction(each) for each in block.instructions if not isinstance(each, silent)
        ]
        return instructions, self._terminator(block.terminator), len(block.instructions) + 1

    def _instruction(self, instruction: Instruction) -> Execute:
        machine, compile = self.machine, self._evaluator.value
        if isinstance(instruction, Statement):
            observer = self._observer
            assert observer is not None
            return lambda frame: observer.statement(instruction, frame)
        if isinstance(instruction, Assign):
            target, value = instruction.target, compile(instruction.value)

            def assign(frame: Frame) -> None:
                frame[target] = value(frame)

            return assign
        if isinstance(instruction, Store):
            store = machine.memory.storer(instruction.value.type, instruction.bit)
            address, value = compile(instruction.address), compile(instruction.value)
            return lambda frame: store(address(frame), value(frame))
        if isinstance(instruction, Call):
            return self._call_instruction(instruction)
        if isinstance(instruction, Input):
            return self._input(instruction)
        if isinstance(instruction, Declare):
            return self._declare(instruction)
        if isinstance(instruction, Release):
            variable = instruction.variable
            return lambda frame: frame[variable][0].end() if variable in frame else None
        if isinstance(instruction, SetJump):
            return self._set_jump(instruction)
        if isinstance(instruction, Assume):
            holds = self._evaluator.truth(instruction.condition)
            return lambda frame: None if holds(frame) else _stop("excluded", "an assumption does not hold")
        if isinstance(instruction, Unsupported):
            return lambda frame: _stop("unsupported", f"{instruction.location}: {instruction.construct}")
        return self._checker.compile(instruction)

    def _call_instruction(self, call: Call) -> Execute:
        callee, arguments = self._evaluator.value(call.callee), [*map(self._evaluator.value, call.arguments)]
        types, target = [argument.type for argument in call.arguments], call.target

        def execute(frame: Frame) -> None:
            result = self._call(call, callee(frame), [argument(frame) for argument in arguments], types)
            if target is None:
                return
            if result is None:
                frame.pop(target, None)
            else:
                frame[target] = target.type.wrap(result) if isinstance(target.type, IntType) else result

        return execute

    def _input(self, instruction: Input) -> Execute:
        machine, target, name = self.machine, instruction.target, instruction.name
        stored = instruction.stored and self._evaluator.value(instruction.stored)
        is_pointer = isinstance(target.type, PointerType)

        def read(frame: Frame) -> None:
            if stored and not (name in machine.inputs.given if is_pointer else machine.inputs.decides(name)):
                frame[target] = stored(frame)
            else:
                frame[target] = machine.input(name, target.type)

        return read

    def _declare(self, instruction: Declare) -> Execute:
        variable = instruction.variable
        size = instruction.size and self._evaluator.value(instruction.size)

        def declare(frame: Frame) -> None:
            if not variable.in_memory:
                frame.pop(variable, None)
                return
            region = frame.get(variable, NULL)[0]
            if variable in frame and region.alive and not size:
                region.unset = bytearray(b"\xff" * len(region.data))
                return
            if variable in frame:
                region.end()
            frame.declare(variable, size(frame) if size else variable.size)

        return declare

    def _set_jump(self, instruction: SetJump) -> Execute:
        machine, buffer = self.machine, self._evaluator.value(instruction.buffer)
        store = machine.memory.storer(machine.target.void_pointer)

        def set_jump(frame: Frame) -> None:
            key = Region("a jump buffer's content", 0)
            machine.landings[key] = (frame, instruction.target, instruction.landing)
            store(buffer(frame), (key, 0))
            frame[instruction.target] = 0

        return set_jump

    def _terminator(self, terminator: Terminator) -> Callable[[Frame], int]:
        successors = terminator.successors
        if isinstance(terminator, Branch):
            holds, (then, otherwise) = self._evaluator.truth(terminator.condition), successors
            return lambda frame: then if holds(frame) else otherwise
        if isinstance(terminator, Switch):
            return self._switch(terminator)
        if isinstance(terminator, Return):
            if terminator.value is None:
                return lambda frame: _RETURNED
            result = self._evaluator.value(terminator.value)

            def give_result(frame: Frame) -> int:
                frame[_RESULT] = result(frame)
                return _RETURNED

            return give_result
        assert isinstance(terminator, Jump | Resume), terminator
        if not successors:
            return lambda frame: _stop("excluded", "execution cannot go on here")
        if len(successors) == 1 or isinstance(terminator, Resume):
            return lambda frame: successors[0]
        return lambda frame: successors[self.machine.inputs.choice(CHOICE, len(successors))]

    def _switch(self, switch: Switch) -> Callable[[Frame], int]:
        value, cases = self._evaluator.value(switch.value), switch.cases
        lows = [low for low, _, _ in cases]

        def select(frame: Frame) -> int:
            number = value(frame)
            index = bisect_right(lows, number) - 1
            return cases[index][2] if index >= 0 and number <= cases[index][1] else switch.default

        return select


def _stop(ending: Ending, reason: str) -> NoReturn:
    raise Stop(ending, reason)


def _accepts(function: Function, result: Type, arguments: list[Type]) -> bool:
    """Whether a call with these types passes its values as the function receives them."""
    parameters = function.type.parameters
    if not isinstance(result, VoidType) and representation(result) != representation(function.type.result):
        return False
    if parameters is None:
        return True
    passed = arguments[: len(parameters)] if function.type.variadic else arguments
    return [*map(representation, passed)] == [*map(representation, parameters)]
