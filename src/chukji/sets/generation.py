"""The constraints of a program, written out block by block as the solver reaches them.

With call-site sensitivity k, a body has its own variables for each sequence of the k latest calls on the
stack, and a call copies what the closure captured into them (Might, Smaragdakis and Van Horn, PLDI 2010).
"""

from __future__ import annotations

from typing import Final

from chukji.errors import IncompleteError
from chukji.frontends.fun import syntax
from chukji.frontends.fun.syntax import Node, Program
from chukji.sets.atoms import ABSENT, UNIT, Atom, Closure, Data, Patterns, Shapes
from chukji.sets.constraints import (
    Apply,
    Branch,
    Compute,
    Constraint,
    Entry,
    HasAtom,
    HasInteger,
    Includes,
    Match,
    Reach,
    System,
    Variables,
)
from chukji.sets.integers import NEGATION, Integers

MAX_SENSITIVITY: Final = 16
MAX_FURTHER_VARIABLES: Final = 2_000_000


class Generator(System):
    def __init__(self, program: Program, integers: Integers, sensitivity: int, prune: bool) -> None:
        super().__init__(Variables(len(program.nodes)), ABSENT)
        self._nodes = program.nodes
        self._integers = integers
        self._sensitivity = sensitivity
        self._prune = prune
        self._numbers: dict[tuple[int, int], int] = {}
        self._literals: dict[int, int] = {}
        self._atom_numbers = {atom: number for number, atom in enumerate(self.atoms)}
        self._context_numbers: dict[tuple[int, ...], int] = {(): 0}
        self._patterns: dict[Shapes, Patterns] = {}
        self.start = self._block_of(program.root, 0)

    def block(self, block: int) -> list[Constraint]:
        if block not in self.blocks:
            body, context = self.variables.origin(block)
            constraints: list[Constraint] = []
            waiting = [self._nodes[~body]]
            while waiting:
                waiting += reversed(self._generate(waiting.pop(), context, constraints))
            self.blocks[block] = constraints
        return self.blocks[block]

    def entry(self, closure: int, context: int) -> Entry | None:
        if (closure, context) not in self.entries:
            atom = self.atoms[closure]
            assert isinstance(atom, Closure)
            function = self._nodes[atom.function]
            assert isinstance(function, syntax.Function)
            block = self._block_of(function.body, context)
            if function.captured and atom.context != context:
                copies: list[Constraint] = [
                    Includes(self._variable(binder, context), self._variable(binder, atom.context))
                    for binder in function.captured.values()
                ]
                copying = self._fresh(~function.body.number, context)
                self.blocks[copying] = [*copies, Reach(block)]
                block = copying
            self.entries[closure, context] = Entry(
                self._variable(function.parameter, context), self._variable(function.body, context), block
            )
        return self.entries[closure, context]

    def _generate(self, node: Node, context: int, out: list[Constraint]) -> list[Node]:
        """Gives the subexpressions that belong to the same block."""
        of = self._variable
        target = of(node, context)
        if isinstance(node, syntax.Variable):
            out.append(Includes(target, of(node.binder, context)))
        elif isinstance(node, syntax.Call):
            callee, argument = of(node.callee, context), of(node.argument, context)
            out.append(Apply(target, callee, argument, self._context_of_call(node, context)))
            return node.parts()
        elif isinstance(node, syntax.Integer):
            if node.value not in self._literals:
                self._literals[node.value] = self._integers.between(node.value, node.value)
            out.append(HasInteger(target, self._literals[node.value]))
        elif isinstance(node, syntax.Construction):
            fields = tuple([of(field, context) for field in node.fields])
            out.append(HasAtom(target, self._atom(Data(node.name, fields))))
            return node.fields
        elif isinstance(node, syntax.Operation):
            operator = node.operator if node.operands[1:] else NEGATION
            out.append(
                Compute(target, operator, of(node.operands[0], context), of(node.operands[-1], context))
            )
            return node.operands
        elif isinstance(node, syntax.Let):
            out.append(Includes(target, of(node.body, context)))
            out.append(Includes(of(node.binder, context), of(node.bound, context)))
            return [node.bound, node.body]
        elif isinstance(node, syntax.Function):
            out.append(HasAtom(target, self._atom(Closure(node.number, context))))
            if not self._prune:
                out.append(Reach(self._block_of(node.body, context)))
        elif isinstance(node, syntax.Selection):
            branch = Branch(((node.shape.arity - 1, target),), ABSENT, ABSENT)
            out.append(Match(target, of(node.subject, context), self._patterns_of((node.shape,)), (branch,)))
            return [node.subject]
        elif isinstance(node, syntax.Case):
            branches = tuple([self._branch(arm, context) for arm in node.arms])
            patterns = self._patterns_of(tuple([arm.shape for arm in node.arms]))
            out.append(Match(target, of(node.subject, context), patterns, branches))
            if not self._prune:
                out += [Reach(branch.block) for branch in branches]
            return [node.subject]
        else:
            assert isinstance(node, syntax.Unit)
            out.append(HasAtom(target, UNIT))
        return []

    def _branch(self, arm: syntax.Arm, context: int) -> Branch:
        fields = tuple([(index, self._variable(binder, context)) for index, binder in arm.binders])
        return Branch(fields, self._block_of(arm.body, context), self._variable(arm.body, context))

    def _variable(self, node: Node, context: int) -> int:
        if context == 0 or node.function is None:
            return node.number
        return self._numbered(node.number, context)

    def _block_of(self, body: Node, context: int) -> int:
        return self._numbered(~body.number, context)

    def _numbered(self, owner: int, context: int) -> int:
        if (owner, context) not in self._numbers:
            self._numbers[owner, context] = self._fresh(owner, context)
        return self._numbers[owner, context]

    def _fresh(self, owner: int, context: int) -> int:
        if len(self.variables.further) >= MAX_FURTHER_VARIABLES:
            raise IncompleteError(
                f"the calling contexts need over {MAX_FURTHER_VARIABLES:,} variables; lower -k"
            )
        self.variables.further.append((owner, context))
        return len(self.variables) - 1

    def _context_of_call(self, call: Node, context: int) -> int:
        if not self._sensitivity:
            return 0
        sites = (call.number, *self.variables.contexts[context])[: self._sensitivity]
        if sites not in self._context_numbers:
            self._context_numbers[sites] = len(self.variables.contexts)
            self.variables.contexts.append(sites)
        return self._context_numbers[sites]

    def _atom(self, atom: Atom) -> int:
        number = self._atom_numbers.setdefault(atom, len(self.atoms))
        if number == len(self.atoms):
            self.atoms.append(atom)
        return number

    def _patterns_of(self, shapes: Shapes) -> Patterns:
        if shapes not in self._patterns:
            self._patterns[shapes] = Patterns(shapes)
        return self._patterns[shapes]
