"""Operations whose operands are made of inputs alone become inputs themselves, such as `width * height`.

No linear domain could follow them, but a condition can name them.
"""

from __future__ import annotations

import heapq
from typing import Final, NamedTuple, TypeAlias, final

from chukji.analysis.numeric.budget import Budget
from chukji.analysis.numeric.graph import Action, Definition, Graph, Havoc, Let, Operate, Wrap
from chukji.domains.expr import Const, Expr, Linear, Var
from chukji.domains.numbers import magnitude
from chukji.domains.value import Interval
from chukji.explanations.conditions import (
    Form,
    Operation,
    Term,
    Wrapped,
    range_of_form,
    range_of_term,
    terms_in,
)
from chukji.explanations.vocabulary import Vocabulary

#: The variables whose values are known in terms of the vocabulary.
_Known: TypeAlias = dict[Var, Linear]
_LARGEST_TERM: Final = 8
_LARGEST_NUMBER: Final = 1 << 256


class Lifted(NamedTuple):
    graph: Graph
    #: For each product or shift that remains, the operand that is made of inputs which a run has once.
    factors: dict[Var, Linear]


def lifted(graph: Graph, vocabulary: Vocabulary, budget: Budget) -> Lifted:
    return _Lifter(graph, vocabulary, budget).result()


@final
class _Lifter:
    def __init__(self, graph: Graph, vocabulary: Vocabulary, budget: Budget) -> None:
        self._graph = graph
        self._vocabulary = vocabulary
        self._budget = budget
        self._factors: dict[Var, Linear] = {}

    def result(self) -> Lifted:
        graph, entering = self._graph, self._solve()
        self._factors.clear()
        actions: list[list[Action]] = [[] for _ in graph.actions]
        for node, known in entering.items():
            actions[node] = [self._step(action, known) for action in graph.actions[node]]
        vocabulary = self._vocabulary
        used = {variable for each in actions for action in each for variable in action.reads}
        derived = [variable for variable in vocabulary.terms if variable in used]
        for variable in derived:
            if not vocabulary.ranges[variable].is_top:
                graph.ranges[variable] = vocabulary.ranges[variable]
        for each in actions:
            for position, action in reversed(list(enumerate(each))):
                if isinstance(action, Havoc) and action.target in vocabulary.terms:
                    stale = (
                        v for v in derived if v is not action.target and action.target in vocabulary.reads[v]
                    )
                    each[position:position] = map(Havoc, stale)
        return Lifted(graph.rewired(actions, graph.successors), self._factors)

    def _solve(self) -> dict[int, _Known]:
        entering: dict[int, _Known] = {0: {}}
        waiting = [0]
        while waiting:
            node = heapq.heappop(waiting)
            known = dict(entering[node])
            self._budget.spend(1 + len(self._graph.actions[node]) // 4)
            for action in self._graph.actions[node]:
                self._step(action, known)
            for successor in self._graph.successors[node]:
                old = entering.get(successor)
                common = known
                if old is not None:
                    common = {v: form for v, form in old.items() if v in known and _same(form, known[v])}
                if old is None or len(common) < len(old):
                    entering[successor] = dict(common)
                    if successor not in waiting:
                        heapq.heappush(waiting, successor)
        return entering

    def _step(self, action: Action, known: _Known) -> Action:
        """Brings `known` up to date, and gives what is to take the action's place."""
        if not isinstance(action, Definition):
            return action
        target, value, replaces = action.target, None, False
        if isinstance(action, Let):
            value = self._resolve(action.value, known)
        elif isinstance(action, Wrap):
            value, replaces = self._wrap(action, known)
        elif isinstance(action, Operate):
            value, replaces = self._operate(action, known), True
        elif target in self._vocabulary.terms:
            reads = self._vocabulary.reads
            for variable in [v for v, form in known.items() if any(target in reads[t] for t in form.terms)]:
                del known[variable]
        known.pop(target, None)
        if value is None:
            return action
        known[target] = value
        return Let(target, value) if replaces else action

    def _resolve(self, expr: Expr, known: _Known) -> Linear | None:
        form = expr.linear()
        if form is None or form.real:
            return None
        total: Linear = Const(form.constant)
        for variable, factor in form.terms.items():
            part = variable.linear() if variable in self._vocabulary.terms else known.get(variable)
            if part is None:
                return None
            total = total.plus(part, factor)
        is_small = all(magnitude(each) < _LARGEST_NUMBER for each in (total.constant, *total.terms.values()))
        return total if is_small else None

    def _wrap(self, action: Wrap, known: _Known) -> tuple[Linear | None, bool]:
        """A value that may wrap only once either way stays as it is, and becomes linear cases."""
        value = self._resolve(action.value, known)
        if value is None:
            return None, False
        form, size = self._vocabulary.form(value), action.high - action.low + 1
        extent = range_of_form(form, {})
        if extent <= Interval(action.low, action.high):
            return value, True
        is_near = extent <= Interval(action.low - size, action.high + size)
        return self._named(Wrapped(form, action.low, action.high)), not is_near

    def _operate(self, action: Operate, known: _Known) -> Linear | None:
        left, right = self._resolve(action.left, known), self._resolve(action.right, known)
        if left is None or right is None:
            factor = left if right is None and action.operator == "*" else right
            is_steady = factor is not None and not any(self._vocabulary.reads[v] for v in factor.terms)
            if (
                factor is not None
                and factor.terms
                and is_steady
                and action.operator in ("*", "<<", ">>", "/")
            ):
                self._factors[action.target] = factor
            return None
        if action.operator == "*" and not (left.terms and right.terms):
            return (left * right).linear()
        return self._named(
            Operation(action.operator, self._vocabulary.form(left), self._vocabulary.form(right))
        )

    def _named(self, term: Term) -> Linear | None:
        only = range_of_term(term, {}).singleton
        if only is not None:
            return Const(only)
        if len(list(terms_in(Form(0, ((1, term),))))) > _LARGEST_TERM:
            return None
        variable = self._vocabulary.variable(term)
        # With two reads in it, one could be made again while the variable kept its value.
        return variable.linear() if len(self._vocabulary.reads[variable]) < 2 else None


def _same(one: Linear, other: Linear) -> bool:
    return one is other or (one.constant == other.constant and one.terms == other.terms)
