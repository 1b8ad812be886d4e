"""From a function of the IR to a routine."""

from __future__ import annotations

from typing import final

from chukji.analysis import checks, conversions, routine, steps
from chukji.analysis.access import Access, AccessCheck
from chukji.analysis.expressions import Magnitude, Translator, reads_memory
from chukji.analysis.image import Image
from chukji.analysis.liveness import Usage, allocate
from chukji.analysis.routine import Invocation, Loop, Node, Routine
from chukji.analysis.steps import Step
from chukji.analysis.terms import Home
from chukji.analysis.views import ViewStep
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import Check
from chukji.ir.expressions import Expression, Variable
from chukji.ir.types import VOID, IntType, RecordType, VoidType, is_scalar
from chukji.memory import integers
from chukji.memory.shapes import FLOAT
from chukji.memory.state import Register
from chukji.solver.order import Component, weak_topological_order


def routine_of(image: Image, key: str) -> Routine:
    found = image.routines.get(key)
    if found is None:
        found = image.routines[key] = _Builder(image, key).build()
    return found


@final
class _Builder:
    def __init__(self, image: Image, key: str) -> None:
        self.image = image
        self.function = image.program.functions[key]
        self.routine = Routine(key, self.function)
        self.translator = Translator(image)
        self.usages: dict[Register, Usage] = {}
        self.nodes: list[Node] = []
        #: The first node of each block. A block has one more for each call in it.
        self.starts: list[Node] = []
        self.observers: list[steps.ObserveStep] = []
        #: In a library: the check of the bounds at each address.
        self.bounds: dict[Expression, Check] = {}
        self.set_jumps: list[tuple[Register, int]] = []

    def build(self) -> Routine:
        built = self.routine
        function = self.function
        # The first node is no block's, so that nothing jumps to where the parameters are bound.
        self.nodes.append(Node(0))
        for block in function.blocks:
            self.starts.append(self._node())
            for instruction in block.instructions:
                if isinstance(instruction, code.Call) and not self._is_fabs(instruction):
                    self._node()
        self._node().kind = routine.EXIT
        self._node().kind = routine.ESCAPE
        built.nodes = self.nodes
        self.nodes[0].successors = [self.starts[0]]
        if not isinstance(function.type.result, VoidType):
            built.result = Register("", self.image.shape(function.type.result))
            built.result.slot = routine.RESULT
            built.result.landmarks.note(0, 1)
            built.exit().live.append(built.result)
        for start, block in zip(self.starts, function.blocks, strict=True):
            self._block(start, block.instructions, block.terminator)
        self._parameters()
        self._landings()
        self._observers()
        built.locals += [home for variable, home in self.translator.homes.items() if not variable.is_static]
        built.slots = allocate(self.nodes, self.usages, 2)
        for node in self.nodes:
            if node.call is not None:
                node.call.live = node.successors[0].live
        built.is_wrapper = conversions.is_untyped(function.type.result) and not any(
            isinstance(each, code.Store) for block in function.blocks for each in block.instructions
        )
        _structure(built)
        return built

    def _node(self) -> Node:
        self.nodes.append(Node(len(self.nodes)))
        return self.nodes[-1]

    def _is_fabs(self, call: code.Call) -> bool:
        """As an expression, and not a call, a guard on its result also bounds its argument."""
        if not isinstance(call.callee, ir.FunctionAddress) or call.check is not None or call.target is None:
            return False
        callee = self.image.program.functions[call.callee.function]
        if callee.blocks or callee.name not in ("fabs", "fabsf", "fabsl") or self.image.traces_calls:
            return False
        shapes = [self.image.shape(argument.type) for argument in call.arguments]
        return shapes == [self.image.shape(call.target.type)] and shapes[0].kind == FLOAT

    def _usage(self, register: Register) -> Usage:
        usage = self.usages.get(register)
        if usage is None:
            usage = self.usages[register] = Usage()
        return usage

    def _note_reads(self, node: Node) -> None:
        for register in self.translator.used:
            usage = self._usage(register)
            if node.index not in usage.written_in:
                usage.read_in.append(node.index)
        node.cost += len(self.translator.used) >> 1
        self.translator.used.clear()

    def _written(self, node: Node, variable: Variable, value: Expression | None = None) -> Register:
        self._note_reads(node)
        register = self.translator.register(variable)
        self._usage(register).written_in.add(node.index)
        self.translator.assigned(variable, value)
        return register

    def _parameters(self) -> None:
        built = self.routine
        for position, parameter in enumerate(self.function.parameters):
            built.parameter_shapes.append(self.image.shape(parameter.type))
            if parameter.in_memory:
                built.parameters.append(self.translator.home(parameter))
                continue
            register = self.translator.register(parameter)
            usage = self._usage(register)
            if not usage.written_in and usage.read_in and is_scalar(parameter.type):
                built.steady.append((position, register))
                usage.read_in.append(built.exit().index)
            usage.written_in.add(0)
            built.parameters.append(register)
        if self.function.variadic is not None:
            built.variadic = self.translator.home(self.function.variadic)
            built.variadic.current.size = -1
        jump = [
            Register("", self.image.shape(self.image.program.target.int_)),
            Register("", self.image.pointer_shape),
        ]
        jump[0].slot = routine.RESULT
        jump[1].slot = routine.JUMP_TARGET
        built.escape().live = jump

    def _landings(self) -> None:
        """After a `longjmp`, a register changed since the `setjmp` is indeterminate (C17 7.13.2.1)."""
        for result, block in self.set_jumps:
            landing = self.starts[block]
            later = {landing.index}
            pending = [landing]
            while pending:
                for successor in pending.pop().successors:
                    if successor.index not in later:
                        later.add(successor.index)
                        pending.append(successor)
            changed = [each for each, usage in self.usages.items() if not usage.written_in.isdisjoint(later)]
            landing.landing = (result, [register for register in changed if register is not result])

    def _observers(self) -> None:
        statics = {
            variable: home
            for variable, home in self.translator.homes.items()
            if variable.is_static and not variable.is_constant and variable.name
        }
        for observer in self.observers:
            observer.homes.update(statics)
            for variable in [*observer.registers, *observer.homes]:
                observer.shapes[variable] = self.image.shape(variable.type)

    def _block(self, node: Node, instructions: list[code.Instruction], terminator: code.Terminator) -> None:
        self.translator.begin_run()
        call: Invocation | None = None
        calling = node
        for instruction in instructions:
            if self.image.conversions is not None:
                self._views(node, conversions.to_records(instruction))
            if isinstance(instruction, code.Call) and self._is_fabs(instruction):
                assert instruction.target is not None
                instruction = code.Assign(instruction.target, Magnitude(instruction.arguments[0]))
            if isinstance(instruction, code.Call):
                calling = node
                call = self._call(node, instruction)
                node = self.nodes[node.index + 1]
                self.translator.begin_run()
                if self.image.conversions is not None:
                    self._views(node, conversions.result_to_record(instruction))
                continue
            step = self._step(node, instruction)
            self._note_reads(node)
            if step is not None:
                node.steps.append(step)
                node.cost += 1
        self._terminate(node, terminator)
        self._note_reads(node)
        if isinstance(terminator, code.Resume) and call is not None:
            call.landings = [(block, self.starts[block]) for block in terminator.successors[1:]]
            calling.successors += [landing for _, landing in call.landings]
            if call.target is not None:
                # A jump leaves the target as it was.
                self._usage(call.target).read_in.append(calling.index)

    def _views(self, node: Node, converted: list[tuple[Expression, RecordType]]) -> None:
        for value, view in converted:
            node.steps.append(ViewStep(self.translator.term(value), view))
            self._note_reads(node)

    def _call(self, node: Node, instruction: code.Call) -> Invocation:
        translator = self.translator
        callee = translator.term(instruction.callee)
        arguments = [translator.term(argument) for argument in instruction.arguments]
        call = Invocation(instruction, self.function.name, callee, arguments)
        call.echoes = [
            None
            if reads_memory(argument) or isinstance(argument, ir.Constant | ir.Address)
            else translator.fresh(argument)
            for argument in instruction.arguments
        ]
        self._note_reads(node)
        if instruction.target is not None:
            call.target = self._written(node, instruction.target)
        node.kind = routine.CALL
        node.call = call
        node.cost += 4
        node.successors = [self.nodes[node.index + 1]]
        return call

    def _terminate(self, node: Node, terminator: code.Terminator) -> None:
        node.successors = [self.starts[block] for block in terminator.successors]
        if isinstance(terminator, code.Branch):
            node.kind = routine.BRANCH
            node.guard = self.translator.guard(terminator.condition)
            node.cost += 1
        elif isinstance(terminator, code.Switch):
            node.kind = routine.SWITCH
            node.term = self.translator.term(terminator.value)
            node.guard = self.translator.guard(terminator.value)
            positions = {block: position for position, block in enumerate(terminator.successors)}
            node.cases = [(low, high, positions[block]) for low, high, block in terminator.cases]
            node.successors.append(self.starts[terminator.default])
        elif isinstance(terminator, code.Return):
            node.kind = routine.RETURN
            node.term = None if terminator.value is None else self.translator.term(terminator.value)
            node.successors = [self.routine.exit()]
        elif isinstance(terminator, code.Resume):
            del node.successors[1:]
        elif len(node.successors) != 1:
            node.kind = routine.CHOICE

    def _step(self, node: Node, instruction: code.Instruction) -> Step | None:
        translator = self.translator
        if isinstance(instruction, code.Statement):
            assert node.site.statements is not None
            node.site.statements.append(instruction.location)
            return self._observer(instruction) if self.image.observes else None
        if isinstance(instruction, code.Assign):
            value = translator.term(instruction.value)
            target = self._written(node, instruction.target, instruction.value)
            return steps.AssignStep(target, value, _is_bounded(instruction.value))
        if isinstance(instruction, code.Store):
            return self._store(instruction)
        if isinstance(instruction, code.CheckInitialized):
            term = translator.term(instruction.value)
            return checks.InitializedCheck(term, instruction.check)
        if isinstance(instruction, code.CheckAccess):
            if self.image.conversions is not None and instruction.bounds is not None:
                self.bounds[instruction.address] = instruction.bounds
            access = Access(
                instruction.null,
                instruction.dangling,
                instruction.bounds,
                instruction.writable,
                instruction.aligned,
                instruction.align,
            )
            return AccessCheck(translator.term(instruction.address), instruction.size, access)
        if isinstance(instruction, code.CheckOverflow):
            return checks.OverflowCheck(translator.term(instruction.operation), instruction.check)
        if isinstance(instruction, code.CheckRange):
            term = translator.term(instruction.value)
            return checks.RangeCheck(term, instruction.low, instruction.high, instruction.check)
        if isinstance(instruction, code.CheckTrue):
            return checks.TruthCheck(translator.guard(instruction.condition), instruction.check)
        if isinstance(instruction, code.CheckFinite):
            return checks.FiniteCheck(translator.term(instruction.value), instruction.check)
        if isinstance(instruction, code.CheckSameObject):
            left = translator.term(instruction.left)
            return checks.SameObjectCheck(left, translator.term(instruction.right), instruction.check)
        if isinstance(instruction, code.Input):
            type = instruction.target.type
            if instruction.stored is not None:
                node.steps.append(steps.ExposeStep(translator.fresh(instruction.stored)))
            return steps.ResetStep(
                self._written(node, instruction.target), True, isinstance(type, IntType) and type.is_bool
            )
        if isinstance(instruction, code.Declare):
            return self._declare(node, instruction)
        if isinstance(instruction, code.Release):
            translator.begin_run()
            return steps.ReleaseStep(translator.home(instruction.variable))
        if isinstance(instruction, code.SetJump):
            return self._set_jump(node, instruction)
        if isinstance(instruction, code.Assume):
            return steps.AssumeStep(translator.guard(instruction.condition))
        if isinstance(instruction, code.Assumption):
            return steps.AssumptionStep(instruction.text)
        assert isinstance(instruction, code.Unsupported)
        return steps.UnsupportedStep(instruction.construct, instruction.location)

    def _store(self, store: code.Store) -> Step:
        translator = self.translator
        cell = translator.cell(store.address, store.bit, self.image.shape(store.value.type).bits)
        step: Step
        if cell is None:
            address = translator.term(store.address)
            place = translator.read_at(address, ir.Load(store.address, store.value.type, store.bit))
            step = steps.StoreStep(place, translator.term(store.value), _is_bounded(store.value))
            if 0 < store.value.type.size < self.image.program.target.void_pointer.size:
                step.bounds = self.bounds.get(store.address)
        else:
            step = steps.CellStoreStep(
                cell[0], cell[1], translator.term(store.value), _is_bounded(store.value)
            )
        translator.stored(store.address, store.bit, store.value)
        return step

    def _declare(self, node: Node, declaration: code.Declare) -> Step:
        if not declaration.variable.in_memory:
            return steps.ResetStep(self._written(node, declaration.variable), False)
        home = self.translator.home(declaration.variable)
        size = None if declaration.size is None else self.translator.term(declaration.size)
        if size is not None:
            home.current.size = -1
        self.translator.memory_changed()
        return steps.DeclareStep(home, size)

    def _set_jump(self, node: Node, instruction: code.SetJump) -> Step:
        built = self.routine
        if built.jump_token is None:
            token = Variable(f"the call of {self.function.name}", VOID, self.function.location, True)
            built.jump_token = self.translator.home(token)
        buffer = self.translator.term(instruction.buffer)
        target = self._written(node, instruction.target)
        self.translator.memory_changed()
        self.set_jumps.append((target, instruction.landing))
        return steps.SetJumpStep(target, buffer, built.jump_token, instruction.landing)

    def _observer(self, statement: code.Statement) -> Step:
        registers: dict[Variable, Register] = {}
        homes: dict[Variable, Home] = {}
        for variable in statement.scope:
            if variable.in_memory or variable.is_static:
                homes[variable] = self.translator.home(variable)
            else:
                registers[variable] = self.translator.register(variable)
                self.translator.used.append(registers[variable])
        self.observers.append(steps.ObserveStep(statement, registers, homes))
        return self.observers[-1]


def _is_bounded(value: Expression) -> bool:
    while isinstance(value, ir.Cast):
        value = value.operand
    return isinstance(value, ir.Constant) or (isinstance(value, ir.Binary) and value.operator in ("%", "&"))


def _structure(built: Routine) -> None:
    """Find the loops, the joins, and the tests that leave a loop."""
    nodes = built.nodes
    graph = [[each.index for each in node.successors if each.kind < routine.EXIT] for node in nodes]
    built.order = weak_topological_order(graph)
    predecessors: list[list[int]] = [[] for _ in nodes]
    for node in nodes:
        for successor in dict.fromkeys(node.successors):
            predecessors[successor.index].append(node.index)
    for node in nodes:
        node.is_join = len(predecessors[node.index]) > 1
    _find_loops(nodes, built.order, predecessors, None)


def _find_loops(
    nodes: list[Node], order: list[Component], predecessors: list[list[int]], outer: Loop | None
) -> None:
    for component in order:
        head = nodes[component.head]
        head.loop = outer
        if component.body is None:
            continue
        head.is_head = True
        loop = head.loop = Loop(head.index, 1 if outer is None else outer.depth + 1)
        _find_loops(nodes, component.body, predecessors, loop)
        members = component.nodes()
        inside = set(members)
        component.has_side_entries = any(not inside.issuperset(predecessors[index]) for index in members[1:])
        for index in members:
            node = nodes[index]
            if node.call is not None:
                node.call.in_loop = True
            if node.loop is loop and node.guard is not None and node.kind == routine.BRANCH:
                relation = node.guard.test.relation
                if node.successors[1].index not in inside:
                    node.stays = relation
                elif node.successors[0].index not in inside:
                    node.stays = integers.negated(relation)
        for index in members:
            node = nodes[index]
            if node.loop is loop and node.kind == routine.BRANCH:
                node.may_leave = node.stays >= 0 or any(
                    each.stays >= 0 for each in node.successors if not each.is_head
                )
