"""Calls: finding the callee, passing arguments, and coming back."""

from __future__ import annotations

from typing import final

from chukji.analysis import library, opaque, recursion, summaries, views
from chukji.analysis.activation import Activation
from chukji.analysis.journal import CallPath
from chukji.analysis.operations import convert
from chukji.analysis.routine import JUMP_TARGET, RESULT, Invocation, Outcome, Routine
from chukji.analysis.run import Caller, Frame, Run
from chukji.analysis.terms import Home
from chukji.analysis.translation import routine_of
from chukji.ir.instructions import Call
from chukji.ir.program import VARIADIC_SLOT, Function, variadic_stride
from chukji.ir.types import VoidType, representation
from chukji.memory import lifetimes, recall, scalars
from chukji.memory.contents import Contents, any_value, uniform
from chukji.memory.integers import ZERO, constant
from chukji.memory.objects import FUNCTION, WILD, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import AGGREGATE, Shape
from chukji.memory.state import Register, State, chain_moves, hold
from chukji.memory.values import METER, UNINITIALIZED, Undefined, Value


@final
class Calls(Caller):
    def __init__(self, run: Run) -> None:
        self.run = run

    def perform(self, call: Invocation, state: State) -> list[Outcome]:
        run = self.run
        callee = call.callee.pointer(state)
        arguments = [argument.value(state) for argument in call.arguments]
        targets = self._targets(call, callee)
        if targets:
            run.passes(call.site)
        relational = run.relational
        if relational is not None and not relational.calls.pass_arguments(state, call, arguments):
            return []
        outcomes: list[Outcome] = []
        for code in targets:
            if relational is not None:
                relational.calls.expect(call.shapes)
            passed = arguments.copy()
            check = call.instruction.check
            if run.is_library and check is not None and code is not WILD:
                if not views.fit_contexts(run, check, self._function(code), passed):
                    continue
            start = state if code is targets[-1] else state.fork()
            for outcome in self.invoke(code, start, passed, call.shapes, call):
                if outcome.jump is not None and relational is not None:
                    outcome.state.relations = None
                if outcome.jump is not None or self._receive(call, code, outcome):
                    outcomes.append(outcome)
        return outcomes

    def _targets(self, call: Invocation, callee: Pointer) -> list[Object]:
        check = call.instruction.check
        if check is None:
            return [part.target for part in callee.parts() if part.target.storage == FUNCTION]
        run = self.run
        subject = check.subject or "the callee"
        found: list[Object] = []
        for part in callee.parts():
            target = part.target
            if target is WILD:
                run.fails(check, "{} may be an address that belongs to no known function", subject)
                run.assumes(
                    "a call through an unknown address reaches only functions whose address has escaped"
                )
                exposed = [code for code in run.world.exposed() if code.storage == FUNCTION]
                found += [code for code in exposed if _matches(call.instruction, self._function(code))]
                found.append(WILD)
            elif target.storage != FUNCTION or part.offset is not ZERO:
                run.fails(check, "{} is {}", subject, callee)
                if target.storage == FUNCTION and part.offset.contains(0):
                    found.append(target)
            elif not _matches(call.instruction, self._function(target)):
                run.fails(check, "the call does not match the type of {}", target.name)
            else:
                found.append(target)
        return list(dict.fromkeys(found))

    def _function(self, code: Object) -> Function:
        return self.run.image.program.functions[code.function]

    def _receive(self, call: Invocation, code: Object, outcome: Outcome) -> bool:
        state = outcome.state
        relational = self.run.relational
        if relational is not None:
            relational.calls.resume(state, self.run.frames[-1].routine)
        for position, value in outcome.learnt:
            echo = call.echoes[position] if position < len(call.echoes) else None
            if outcome.is_pure:
                echo = call.arguments[position]
            if echo is not None:
                known = echo.value(state)
                common = scalars.meet(known, value)
                if common is None or (common is not known and not echo.refine(state, common)):
                    return False
                if outcome.is_pure and relational is not None and not relational.learn(state, echo, common):
                    return False
        target = call.target
        declared = None
        if target is not None:
            declared = (
                target.shape if code is WILD else self.run.image.shape(self._function(code).type.result)
            )
            state.registers[target.slot] = adapt(outcome.result, declared, target.shape)
            if state.memories is not None:
                state.memories = recall.after_assigning(state.memories, target)
        if self.run.relational is not None:
            same_shape = target is not None and declared is target.shape
            return self.run.relational.calls.receive(state, call, self.run.frames[-1].routine, same_shape)
        return True

    def invoke(
        self, code: Object, state: State, arguments: list[Value], shapes: list[Shape], call: Invocation
    ) -> list[Outcome]:
        run = self.run
        registers = state.registers
        earlier_moves = state.moves
        state.registers = arguments
        state.moves = None
        memories = state.memories
        state.memories = None
        footprint = None if memories is None else run.world.begin_footprint()
        if run.image.traces_calls:
            run.journal.calls[call.caller, call.location, code.name] = None
        if code is not WILD and self._function(code).blocks:
            path = run.path
            run.path = CallPath(call.caller, call.location, path)
            outcomes = self._invoke_routine(
                routine_of(run.image, code.function), state, arguments, shapes, call
            )
            run.path = path
        else:
            function = None if code is WILD else self._function(code)
            modelled = None if function is None else library.call(run, function, state, shapes, call)
            outcomes = opaque.call(run, function, state, shapes, call) if modelled is None else modelled
        if footprint is not None and memories is not None:
            written = run.world.end_footprint(footprint).written
            kept = [each for each in memories if not any(read.target.key in written for read in each.reads)]
            memories = kept or None
        for outcome in outcomes:
            after = outcome.state
            after.memories = memories if after.moves is None and outcome.jump is None else None
            after.registers = registers if outcome is outcomes[-1] else registers.copy()
            if after.moves is not None:
                after.redirect_registers(after.moves)
            after.moves = chain_moves(earlier_moves, after.moves)
        return outcomes

    def _invoke_routine(
        self, routine: Routine, state: State, arguments: list[Value], shapes: list[Shape], call: Invocation
    ) -> list[Outcome]:
        run = self.run
        expected = routine.parameter_shapes
        passed = arguments
        if shapes != expected or routine.variadic is not None:
            passed = [
                adapt(arguments[position], shapes[position], shape)
                if position < len(arguments)
                else UNINITIALIZED
                for position, shape in enumerate(expected)
            ]
            if routine.variadic is not None:
                passed.append(self._variadic(call.instruction, arguments, shapes, len(expected)))
        relational = run.relational
        if relational is not None:
            outcomes = relational.calls.call(routine, state, passed, call)
        else:
            outcomes = self.call_routine(routine, state, passed, call)
        if passed is not arguments:
            for outcome in outcomes:
                outcome.learnt = [
                    (position, value)
                    for position, value in outcome.learnt
                    if position < len(shapes) and shapes[position] is expected[position]
                ]
        return outcomes

    def call_routine(
        self, routine: Routine, state: State, arguments: list[Value], call: Invocation
    ) -> list[Outcome]:
        if recursion.concerns(self.run, routine):
            return recursion.call(self.run, routine, state, arguments)
        return summaries.call(self.run, routine, state, arguments, call)

    def _variadic(self, call: Call, arguments: list[Value], shapes: list[Shape], first: int) -> Contents:
        image = self.run.image
        header = image.shape(image.program.target.int_)
        packed = uniform(UNINITIALIZED)
        size = 0
        for position in range(first, min(len(arguments), len(call.arguments))):
            type = call.arguments[position].type
            packed.write(8 * size, header, constant(representation(type)))
            packed.write(8 * (size + VARIADIC_SLOT), shapes[position], arguments[position])
            size += variadic_stride(type)
        packed.size = constant(size)
        return packed

    def call_body(self, routine: Routine, state: State, arguments: list[Value]) -> list[Outcome]:
        run = self.run
        if run.cycles and recursion.starts_here(run, routine):
            return recursion.solve(run, routine, state, arguments)
        frame = Frame(routine, arguments, run.forks)
        outer = run.relational
        relational = run.relational = (
            run.relating if run.relating is not None and run.relating.calls.follows(routine) else None
        )
        had_relations = state.relations is not None
        run.frames.append(frame)
        routine.depth += 1
        if frame.depth:
            for home in routine.locals:
                run.image.select(home, frame.depth)
        else:
            routine.entered_at = METER.work
        activation = Activation(run, routine)
        self._bind(routine, state, arguments)
        if relational is not None:
            relational.calls.enter(state, routine)
        else:
            state.relations = None
        activation.waiting[0] = [state]
        activation.solve(routine.order)
        outcomes = []
        for end in activation.waiting.get(routine.exit().index, []):
            outcomes.append(self._leave(frame, end, False))
        for end in activation.waiting.get(routine.escape().index, []):
            outcomes.append(self._leave(frame, end, True))
        if frame.depth:
            for home in routine.locals:
                run.image.select(home, frame.depth - 1)
        if relational is not None:
            for outcome in outcomes:
                if not had_relations:
                    outcome.state.relations = None
                relational.calls.leave(outcome.state, routine, outcome.jump is not None)
        run.relational = outer
        routine.depth -= 1
        run.frames.pop()
        return outcomes

    def _bind(self, routine: Routine, state: State, arguments: list[Value]) -> None:
        state.registers = [UNINITIALIZED for _ in range(routine.slots)]
        for position, parameter in enumerate(routine.parameters):
            if isinstance(parameter, Register):
                state.registers[parameter.slot] = arguments[position]
            elif isinstance(parameter, Home):
                state.create(parameter.current, constant(parameter.current.size))
                state.write(parameter.current, 0, routine.parameter_shapes[position], arguments[position])
        if routine.variadic is not None:
            packed = arguments[-1]
            assert isinstance(packed, Contents)
            state.put(routine.variadic.current, packed)
            hold(routine.variadic.current, packed)

    def _leave(self, frame: Frame, state: State, jumps: bool) -> Outcome:
        routine = frame.routine
        for home in routine.locals:
            if state.table.get(home.current.key) is not None:
                lifetimes.release(state, home.current)
        for scratch in frame.scratch:
            # In a fixpoint over calls, the blocks of the callers go by the same names, and live on.
            lifetimes.release_all(state, scratch, not self.run.recursions)
        state.memories = None
        registers = state.registers
        if jumps:
            return Outcome(
                state,
                registers[RESULT],
                scalars.as_pointer(registers[JUMP_TARGET], self.run.image.pointer_shape),
            )
        outcome = Outcome(state, registers[RESULT])
        for position, register in routine.steady:
            if registers[register.slot] is not frame.arguments[position]:
                outcome.learnt.append((position, registers[register.slot]))
        return outcome


def adapt(value: Value, given: Shape, expected: Shape) -> Value:
    """A value passed as one type and received as another."""
    if given is expected or value is UNINITIALIZED:
        return value
    if given.kind == AGGREGATE or expected.kind == AGGREGATE:
        return any_value(expected)
    if isinstance(value, Undefined):
        return Undefined(scalars.given_a_value(value, expected))
    return convert(value, given, expected)


def _matches(call: Call, function: Function) -> bool:
    """Whether each value that crosses the call has the representation that the other side expects."""
    defined = function.type
    if call.type is defined:
        return True
    if representation(call.type.result) != representation(defined.result):
        if function.blocks and not isinstance(call.type.result, VoidType):
            return False
    if defined.parameters is None:
        return True
    if len(call.arguments) < len(defined.parameters):
        return False
    if len(call.arguments) > len(defined.parameters) and not defined.variadic:
        return False
    return all(
        representation(argument.type) == representation(parameter)
        for argument, parameter in zip(call.arguments, defined.parameters, strict=False)
    )
