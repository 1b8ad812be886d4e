"""Relations between the arguments and the results of recursive functions.

A summary has one polyhedron for each outcome of the function's own tests on its arguments.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, Strategy, forward
from chukji.analysis.numeric.graph import Let
from chukji.analysis.numeric.gridded import polyhedra_on_grids
from chukji.analysis.numeric.hints import tests_ahead
from chukji.analysis.numeric.inlining import RESULT, Inliner, Summary, argument
from chukji.analysis.numeric.slicing import with_plain_heads
from chukji.domains.expr import Constraint, Expr, Var
from chukji.domains.state import State
from chukji.ir.program import Function, Program

_STRATEGY: Final = Strategy(paths=16, entries=4, delay=1, thresholds=True)
_MOST_TESTS: Final = 3
_DELAY: Final = 3
_PATIENCE: Final = 8


def summarize(program: Program, functions: Sequence[Function], budget: Budget) -> dict[Function, Summary]:
    """Where the budget runs out, the summaries say nothing."""
    try:
        return _least_summaries(program, functions, budget)
    except OutOfBudget:
        return {function: [[]] for function in functions}


def _least_summaries(
    program: Program, functions: Sequence[Function], budget: Budget
) -> dict[Function, Summary]:
    summaries: dict[Function, Summary] = {function: [[]] for function in functions}
    cells = {function: _cells(program, function, summaries, budget) for function in functions}
    known = {function: [polyhedra_on_grids().bottom() for _ in cells[function]] for function in functions}
    ages = {function: [0] * len(cells[function]) for function in functions}
    summaries = {function: [] for function in functions}
    growing = True
    while growing:
        growing = False
        for function in functions:
            returns = _returns(program, function, summaries, budget)
            for index, cell in enumerate(cells[function]):
                older = newer = known[function][index]
                for state in returns:
                    piece = state.assume_all(cell)
                    newer = newer if piece <= older else newer.join(piece)
                if newer is not older:
                    age = ages[function][index] = ages[function][index] + 1
                    thresholds = [*cell, *_signs(function)] if age < _PATIENCE else []
                    known[function][index] = newer if age <= _DELAY else older.widen(newer, thresholds)
                    growing = True
            summaries[function] = [state.constraints() for state in known[function] if not state.is_bottom]
    return summaries


def _formals(function: Function) -> list[Var]:
    return [RESULT, *map(argument, range(len(function.parameters)))]


def _signs(function: Function) -> list[Constraint]:
    forms: list[Expr] = [*_formals(function), *(RESULT - formal for formal in _formals(function)[1:])]
    return [form * sign >= limit for form in forms for sign in (1, -1) for limit in (1, 0, -1)]


def _cells(
    program: Program, function: Function, summaries: dict[Function, Summary], budget: Budget
) -> list[list[Constraint]]:
    shape = Shape(Inliner(program, function, None, summaries, budget).relation())
    formal: dict[Var, Expr] = {
        action.reads[0]: action.target for action in shape.graph.actions[0] if isinstance(action, Let)
    }
    tests = [
        [case.substitute(formal) for case in atom.cases()]
        for atom in tests_ahead(shape.graph, shape.order)[shape.graph.start]
        if not atom.modulus and formal.keys() >= atom.form.terms.keys()
    ]
    cells = map(list, product(*tests[:_MOST_TESTS]))
    return [cell for cell in cells if not polyhedra_on_grids().assume_all(cell).is_bottom]


def _returns(
    program: Program, function: Function, summaries: dict[Function, Summary], budget: Budget
) -> list[State]:
    graph = with_plain_heads(Inliner(program, function, None, summaries, budget).relation())
    states = forward(Shape(graph), polyhedra_on_grids(), [graph.end], _STRATEGY, budget).get(graph.end, [])
    formals = set(_formals(function))
    return [state.forget(*[v for v in state.variables if v not in formals]) for state in states]
