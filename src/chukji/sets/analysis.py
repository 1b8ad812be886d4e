"""A program with the settings of its analysis, solved from scratch."""

from __future__ import annotations

from functools import cached_property

from chukji.errors import InputError
from chukji.frontends.fun.syntax import Program
from chukji.sets.generation import MAX_SENSITIVITY, Generator
from chukji.sets.inputs import ANY_INPUT, Input
from chukji.sets.integers import DomainChoice, Integers, value_domains
from chukji.sets.outline import Outline, outline_of
from chukji.sets.solver import Solver


class Analysis:
    def __init__(self, program: Program, domain: DomainChoice = None, k: int = 0, prune: bool = True) -> None:
        if not isinstance(k, int) or not 0 <= k <= MAX_SENSITIVITY:
            raise InputError(f"-k {k}: expected a whole number from 0 to {MAX_SENSITIVITY}")
        self.program = program
        self.domains = value_domains(domain)
        self._constants = program.constants
        self._k = k
        self._prune = prune

    @cached_property
    def outline(self) -> Outline:
        return outline_of(self.program)

    def unsolved(self) -> Solver:
        """With no value for the input yet."""
        integers = Integers(self.domains, self._constants)
        return Solver(Generator(self.program, integers, self._k, self._prune), integers).start()

    def solve(self, input: Input = ANY_INPUT) -> Solver:
        binders = {name: binder.number for name, binder in self.program.inputs.items()}
        return self.unsolved().supply(input, binders).solve()

    def extremes(self) -> tuple[Solver, Solver]:
        """The solutions for no input and for every input, with the same numbering."""
        least = self.unsolved().solve()
        least.reorganize()
        least.solve().freeze()
        return least, least.fork(least.integers).supply(ANY_INPUT, self.outline.inputs).solve()
