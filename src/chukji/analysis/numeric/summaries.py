"""Relations between the arguments and the results of recursive functions.

A summary has one state for each cell of the arguments. The function's own tests make the cells; a
tabulating summary also has one for each small value of the arguments that are tested.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, cycle, product, zip_longest
from typing import Final, final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, Strategy, forward
from chukji.analysis.numeric.graph import Graph, Let
from chukji.analysis.numeric.gridded import polyhedra_on_grids
from chukji.analysis.numeric.hints import tests_ahead
from chukji.analysis.numeric.inlining import RESULT, Inliner, Summary, argument
from chukji.analysis.numeric.slicing import sliced
from chukji.domains.expr import Constraint, Expr, Var
from chukji.domains.state import State
from chukji.ir.program import Function, Program

_STRATEGY: Final = Strategy(paths=16, entries=4, delay=1, thresholds=True)
_MOST_TESTS: Final = 3
#: How many values of each argument are tabulated, by the number of arguments.
_TABULATED: Final = {1: 32, 2: 4, 3: 2}
_DELAY: Final = 3
_PATIENCE: Final = 8


def summarize(
    program: Program, functions: Sequence[Function], tabulates: bool, budget: Budget
) -> dict[Function, Summary]:
    """Where the budget runs out, the summaries say nothing."""
    silent: dict[Function, Summary] = {function: [[]] for function in functions}
    try:
        tables = {
            function: _Table(function, Inliner(program, function, None, silent, budget).relation(), tabulates)
            for function in functions
        }
        summaries: dict[Function, Summary] = {function: [] for function in functions}
        shapes: dict[Function, Shape] = {}
        # Small arguments come first in every function, since larger ones mostly lead to them.
        turns = zip_longest(
            *[[(function, cell) for cell in table.cells] for function, table in tables.items()]
        )
        order = [pair for turn in turns for pair in turn if pair is not None]
        settled = 0
        for function, cell in cycle(order):
            if settled == len(order):
                break
            if function not in shapes:
                shapes[function] = _relation(program, function, summaries, budget)
            start, end = polyhedra_on_grids().assume_all(cell.constraints), shapes[function].graph.end
            returns = forward(shapes[function], start, [end], _STRATEGY, budget).get(end, [])
            settled += 1
            if tables[function].include(cell, returns):
                summaries[function] = tables[function].summary()
                shapes, settled = {}, 0
        return summaries
    except OutOfBudget:
        return silent


def _relation(
    program: Program, function: Function, summaries: dict[Function, Summary], budget: Budget
) -> Shape:
    graph = Inliner(program, function, None, summaries, budget).relation()
    return Shape(
        sliced(graph, [graph.end], budget, [RESULT, *map(argument, range(len(function.parameters)))])
    )


@final
class _Cell:
    def __init__(self, constraints: list[Constraint]) -> None:
        self.constraints = constraints
        self.state = polyhedra_on_grids().bottom()
        self.described: list[Constraint] = []
        self.age = 0


@final
class _Table:
    def __init__(self, function: Function, graph: Graph, tabulates: bool) -> None:
        self._arguments = [argument(position) for position in range(len(function.parameters))]
        ahead = tests_ahead(graph, Shape(graph).order)
        formal: dict[Var, Expr] = {a.target: a.value for a in graph.actions[0] if isinstance(a, Let)}
        atoms = [a for a in ahead[graph.start] if not a.modulus and formal.keys() >= a.form.terms.keys()]
        splits = [[case.substitute(formal) for case in atom.cases()] for atom in atoms[:_MOST_TESTS]]
        tested = sorted({variable for split in splits for variable in split[0].variables}, key=Var.order)
        count = _TABULATED.get(len(tested), 0) if tabulates else 0
        for variable in tested[::-1] if count else ():
            splits.insert(
                0, [variable < 0, *(variable == value for value in range(count)), variable >= count]
            )
        cells = [list(cell) for cell in product(*splits)]
        self.cells = [_Cell(cell) for cell in cells if not polyhedra_on_grids().assume_all(cell).is_bottom]
        forms: list[Expr] = [RESULT, *self._arguments, *(RESULT - each for each in self._arguments)]
        limits = {0, *(atom.limit for atoms in ahead.values() for atom in atoms if len(atom.form.terms) == 1)}
        self._thresholds = [
            form * sign >= limit for form in forms for sign in (1, -1) for limit in (1, 0, -1)
        ]
        self._thresholds += [
            bound for limit in sorted(limits) for bound in (limit >= RESULT, limit <= RESULT)
        ]

    def include(self, cell: _Cell, returns: list[State]) -> bool:
        """Whether the cell had to grow."""
        formals, newer = {RESULT, *self._arguments}, cell.state
        for state in returns:
            piece = state.forget(*[variable for variable in state.variables if variable not in formals])
            newer = newer if piece <= cell.state else newer.join(piece)
        if newer is cell.state:
            return False
        cell.age += 1
        thresholds = cell.constraints + self._thresholds if cell.age < _PATIENCE else []
        cell.state = newer if cell.age <= _DELAY else cell.state.widen(newer, thresholds)
        cell.described = cell.constraints + cell.state.constraints() + self._congruences(cell.state)
        return True

    def _congruences(self, state: State) -> list[Constraint]:
        """Those between the result and the arguments, which are all that wrap-around leaves of equalities."""
        forms: list[Expr] = [
            *self._arguments,
            *(a + b * s for a, b in combinations(self._arguments, 2) for s in (1, -1)),
        ]
        found = []
        for form in [RESULT + form * sign for form in forms for sign in (1, -1)]:
            modulus, residue = state.modulo(form)
            if modulus > 1:
                found.append((form - residue) % modulus == 0)
        return found

    def summary(self) -> Summary:
        return [cell.described for cell in self.cells if cell.age]
