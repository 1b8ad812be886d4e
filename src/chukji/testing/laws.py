"""The laws. Each returns what went wrong in a case, or None."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import count, permutations
from typing import Final

from chukji.domains.expr import Memory, Var
from chukji.domains.state import State
from chukji.testing.cases import Case, expression

#: A chain that is still moving after this many steps is taken never to end.
_LONGEST_CHAIN: Final = 60


def _show(memory: Memory, *mentioning: State, also: Iterable[Var] = ()) -> str:
    shown = {*also, *[variable for state in mentioning for variable in state.variables]} or memory
    return "{" + ", ".join(f"{v} = {number}" for v, number in memory.items() if v in shown) + "}"


class Laws:
    """The laws, applied to one case."""

    def __init__(self, top: State, case: Case) -> None:
        self.top = top
        self.case = case
        self.memory = case.memory
        self.expr = expression(case.test.term)

    @cached_property
    def a(self) -> State:
        return self.case.recipes[0].build(self.top)

    @cached_property
    def b(self) -> State:
        return self.case.recipes[1].build(self.top)

    @cached_property
    def c(self) -> State:
        return self.case.recipes[2].build(self.top)

    def _keeps(self, what: str, result: State, memory: Memory, *operands: State) -> str | None:
        if result.contains(memory) and not result.is_bottom:
            return None
        return f"{what} gives {result}, which leaves out {_show(memory, result, *operands)}"

    def extremes(self) -> str | None:
        top, bottom = self.top, self.top.bottom()
        if bottom.contains(self.memory) or not bottom.is_bottom:
            return f"bottom holds {_show(self.memory)}"
        if not (bottom <= self.a and self.a <= top):
            return f"{self.a} is not between bottom and top"
        return self._keeps("top", top, self.memory)

    def order(self) -> str | None:
        a, b = self.a, self.b
        if not a <= self.case.recipes[0].build(self.top):
            return f"{a} is not below itself"
        if a <= b and a.contains(self.memory) and not b.contains(self.memory):
            return f"({a}) ⊑ ({b}), but only the first holds {_show(self.memory, a, b)}"
        for low, middle, high in permutations((a, a.join(b), self.c)):
            if low <= middle and middle <= high and not low <= high:
                return f"({low}) ⊑ ({middle}) ⊑ ({high}), but the first is not below the last"
        return None

    def _above_both(self, symbol: str, result: State) -> str | None:
        a, b = self.a, self.b
        what = f"({a}) {symbol} ({b})"
        if a.contains(self.memory) or b.contains(self.memory):
            failure = self._keeps(what, result, self.memory, a, b)
            if failure:
                return failure
        return None if a <= result and b <= result else f"{what} gives {result}, which is not above both"

    def join(self) -> str | None:
        return self._above_both("⊔", self.a.join(self.b))

    def widening(self) -> str | None:
        thresholds = [test.constraint() for test in (self.case.test, *self.case.recipes[2].tests)]
        plain = self._above_both("∇", self.a.widen(self.b))
        return plain or self._above_both(f"∇ up to {thresholds}", self.a.widen(self.b, thresholds))

    def meet(self) -> str | None:
        a, b = self.a, self.b
        if a.contains(self.memory) and b.contains(self.memory):
            return self._keeps(f"({a}) ⊓ ({b})", a.meet(b), self.memory, a, b)
        return None

    def narrowing(self) -> str | None:
        a = self.a
        b = a.meet(self.b)
        result, what = a.narrow(b), f"({a}) Δ ({b})"
        if not result <= a:
            return f"{what} gives {result}, which is not below the first"
        in_both = a.contains(self.memory) and b.contains(self.memory)
        return self._keeps(what, result, self.memory, a, b) if in_both else None

    def widening_ends(self) -> str | None:
        """The chain starts at the memory and moves ever further along a curve."""
        state = self.a.join(self.top.abstract([self.memory]))
        start, moves = state, 0
        for step in count(1):
            point = {
                v: n + (-step) ** (i % 3 + 1) * (-1) ** self.case.choice
                for i, (v, n) in enumerate(self.memory.items())
            }
            newer = state.join(self.top.abstract([point]))
            if not newer <= state:
                state, moves = state.widen(newer), moves + 1
            if moves >= _LONGEST_CHAIN:
                return f"widening from {start} is still moving after {moves} steps, at {state}"
            if step > 2 * moves + 3:
                break
        return None

    def assignment(self) -> str | None:
        after, variable = self.case.after_assignment(), self.case.variable
        if after is None or not self.a.contains(self.memory):
            return None
        what = f"{variable} := {self.expr} in {self.a}"
        return self._keeps(what, self.a.assign(variable, self.expr), after, self.a)

    def backward_assignment(self) -> str | None:
        after, variable = self.case.after_assignment(), self.case.variable
        if after is None or not self.a.contains(after):
            return None
        what = f"{variable} := {self.expr} backwards from {self.a}"
        return self._keeps(what, self.a.assign_backward(variable, self.expr), self.memory, self.a)

    def assumption(self) -> str | None:
        a, test = self.a, self.case.test.constraint()
        for constraint, opposite in permutations((test, test.negated())):
            if a.contains(self.memory) and constraint.holds(self.memory, self.case.choose):
                if a.entails(opposite):
                    return f"{a} entails {opposite}, but holds {_show(self.memory, a, also=test.variables)}"
                return self._keeps(f"assuming {constraint} in {a}", a.assume(constraint), self.memory, a)
        return None

    def forgetting(self) -> str | None:
        variable = self.case.variable
        if not self.a.contains(self.memory):
            return None
        changed = self.memory | {variable: self.memory[variable] + 7 * self.case.choice - 15}
        return self._keeps(f"forgetting {variable} in {self.a}", self.a.forget(variable), changed, self.a)

    def renaming(self) -> str | None:
        source = self.case.variable
        for target in self.memory if self.a.contains(self.memory) else ():
            if target is not source and target.real == source.real:
                mapping = {source: target} if self.case.choice % 2 else {source: target, target: source}
                moved = self.memory | {new: self.memory[old] for old, new in mapping.items()}
                return self._keeps(f"renaming {mapping} in {self.a}", self.a.rename(mapping), moved, self.a)
        return None

    def bounds(self) -> str | None:
        a = self.a
        if not a.contains(self.memory):
            return None
        witness = _show(self.memory, a, also=self.expr.variables)
        for constraint in a.constraints():
            if not constraint.holds(self.memory):
                return f"{a} lists {constraint}, but holds {witness}"
        try:
            value = self.expr.value(self.memory, self.case.choose)
        except ZeroDivisionError:
            return None
        if not a.bounds(self.expr).contains(value):
            return f"{a} bounds {self.expr} by {a.bounds(self.expr)}, but it is {value} in {witness}"
        if self.expr.real:
            return None
        modulus, residue = a.modulo(self.expr)
        if (value - residue) % modulus if modulus else value != residue:
            return f"{a} has {self.expr} ≡ {residue} (mod {modulus}), but it is {value} in {witness}"
        return None

    def abstraction(self) -> str | None:
        points = [self.memory, *self.case.recipes[0].points]
        what = f"α of {', '.join(_show(point) for point in points)}"
        result = self.top.abstract(points)
        return next(filter(None, (self._keeps(what, result, point) for point in points)), None)

    def least_join(self) -> str | None:
        a, b = self.a, self.b
        if not self.top.has_least_joins:
            return None
        joined = a.join(b)
        for bound in (a, b, self.c, b.join(a), self.c.join(a), self.c.join(b).join(a)):
            if a <= bound and b <= bound and not joined <= bound:
                return f"({a}) ⊔ ({b}) gives {joined}, which is not below the upper bound {bound}"
        return None

    def galois_connection(self) -> str | None:
        if not self.top.has_best_abstraction:
            return None
        for points in ([self.memory], self.case.recipes[1].points):
            best = self.top.abstract(points)
            if all(self.a.contains(point) for point in points) and not best <= self.a:
                shown = ", ".join(_show(point, self.a, best) for point in points)
                return f"α of {shown} is {best}, which is not below {self.a}, though that describes it too"
        return None


LAWS: Final[dict[str, Callable[[Laws], str | None]]] = {
    "top and bottom": Laws.extremes,
    "order": Laws.order,
    "join": Laws.join,
    "meet": Laws.meet,
    "widening": Laws.widening,
    "widening ends": Laws.widening_ends,
    "narrowing": Laws.narrowing,
    "assignment": Laws.assignment,
    "backward assignment": Laws.backward_assignment,
    "assumption": Laws.assumption,
    "forgetting": Laws.forgetting,
    "renaming": Laws.renaming,
    "bounds": Laws.bounds,
    "abstraction": Laws.abstraction,
    "least join": Laws.least_join,
    "Galois connection": Laws.galois_connection,
}
