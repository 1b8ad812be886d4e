"""Set constraints. They come in blocks, one for each branch or body, that count once they are reached.

Variables, atoms and abstract integers are all numbers. A block is a variable too: it holds unit if reached.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from chukji.sets.atoms import FIRST_ATOMS, Atom, Patterns


class HasAtom(NamedTuple):
    target: int
    atom: int


class HasInteger(NamedTuple):
    target: int
    number: int


class Includes(NamedTuple):
    target: int
    source: int


class Apply(NamedTuple):
    """X ⊇ app(F, A)."""

    target: int
    subject: int
    argument: int
    #: The context in which the callee's body is analysed.
    context: int


class Branch(NamedTuple):
    #: The index of each field that is taken out, and the variable that gets it.
    fields: tuple[tuple[int, int], ...]
    #: A deconstruction has neither.
    block: int
    result: int


class Match(NamedTuple):
    """X ⊇ case(S, ...) and X ⊇ κ⁻¹(S)."""

    target: int
    subject: int
    patterns: Patterns
    branches: tuple[Branch, ...]


class Compute(NamedTuple):
    """Arithmetic or a comparison. A negation has its operand on both sides."""

    target: int
    operator: str
    left: int
    right: int


class Reach(NamedTuple):
    block: int


Waiting: TypeAlias = Apply | Match | Compute
Constraint: TypeAlias = HasAtom | HasInteger | Includes | Reach | Waiting


class Entry(NamedTuple):
    """A function, as called in one context."""

    parameter: int
    result: int
    block: int


class Variables:
    """What each variable stands for. Those of the empty context have the numbers of their nodes."""

    def __init__(self, node_count: int) -> None:
        self.node_count = node_count
        #: For each further one its node, or `~node` for the block of which that is the body, and its context.
        self.further: list[tuple[int, int]] = []
        #: The latest call sites, the innermost first.
        self.contexts: list[tuple[int, ...]] = [()]
        self._instances: dict[int, list[int]] = {}
        self._indexed = 0

    def __len__(self) -> int:
        return self.node_count + len(self.further)

    def origin(self, variable: int) -> tuple[int, int]:
        return (variable, 0) if variable < self.node_count else self.further[variable - self.node_count]

    def instances(self, node: int) -> list[int]:
        """The variables of a node, or the blocks of `~node`, in all contexts."""
        for index in range(self._indexed, len(self.further)):
            self._instances.setdefault(self.further[index][0], []).append(self.node_count + index)
        self._indexed = len(self.further)
        others = self._instances.get(node, [])
        return others if node < 0 else [node, *others]


class System:
    """Constraints that are all written out, as in a plan."""

    def __init__(self, variables: Variables, start: int) -> None:
        self.variables = variables
        #: The block of the whole program.
        self.start = start
        self.atoms: list[Atom] = list(FIRST_ATOMS)
        self.blocks: dict[int, list[Constraint]] = {}
        #: By the atom of a closure and the context of the call.
        self.entries: dict[tuple[int, int], Entry] = {}

    def block(self, block: int) -> list[Constraint]:
        return self.blocks.get(block, [])

    def entry(self, closure: int, context: int) -> Entry | None:
        return self.entries.get((closure, context))
