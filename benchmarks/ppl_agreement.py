"""Runs random sequences of operations here and in PPL, and compares the results after every step.

PPL's Python binding has polyhedra only. The right octagon is therefore found as the best one around the
exact result: by linear programming over the reals, and by integer programming over the integers.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from copy import copy
from itertools import combinations
from typing import Any

import ppl

from benchmarks.tables import table
from chukji.domains import Constraint, State, Var, top
from chukji.domains.expr import Linear, Relation
from chukji.domains.numbers import NEG_INF, POS_INF, Bound, ratio
from chukji.domains.value import EMPTY, Interval
from chukji.domains.work import WORK

KINDS = ("closed polyhedra", "polyhedra with strict inequalities", "real octagons", "integer octagons")
STEPS = 10
_OPERATIONS = ["assume"] * 5 + ["assign", "join"] * 3 + ["backward", "forget", "meet", "rename", "widen"]

Exact = Any  # A polyhedron of PPL, which has no type annotations.


class Disagreement(Exception):
    pass


class Trial:
    """Two states, each held in both libraries."""

    def __init__(self, kind: str, seed: int) -> None:
        self.random = random.Random(f"{kind} {seed}")
        self.octagonal, self.strict, self.integer = "octagon" in kind, "strict" in kind, "integer" in kind
        count = self.random.randint(2, 4 if self.octagonal else 6)
        self.variables = [Var(f"x{index}", real=not self.integer) for index in range(count)]
        self.start = top("octagon" if self.octagonal else "polyhedra")
        self.history: list[str] = []

    def run(self) -> None:
        pairs = [self._initial(), self._initial()]
        for _ in range(STEPS):
            self.random.shuffle(pairs)
            (state, exact), (other, other_exact) = pairs
            operation = self.random.choice(_OPERATIONS)
            self.history.append(f"{operation}: {state}  |  {other}")
            exact = copy(exact)
            state = self._apply(operation, state, exact, other, other_exact)
            exact = self._best_octagon(exact) if self.octagonal else exact
            self._compare(state, exact)
            self._expect("order", state <= other, other_exact.contains(exact))
            pairs[0] = self._initial() if state.is_bottom else (state, exact)

    def _initial(self) -> tuple[State, Exact]:
        state, exact = self.start, self._universe()
        for variable in self.variables:
            if self.integer or self.random.random() < 0.6:
                state = self._boxed(state, exact, variable)
        return state, exact

    def _boxed(self, state: State, exact: Exact, variable: Var) -> State:
        low = self.random.randint(-6, 2)
        for constraint in Interval(low, low + self.random.choice([0, 1, 4, 9, 9])).constraints(variable):
            state = self._assume(state, exact, constraint)
        return state

    def _assume(self, state: State, exact: Exact, constraint: Constraint) -> State:
        self.history.append(f"  {constraint}")
        exact.add_constraint(self._constraint(constraint))
        return state.assume(constraint)

    def _apply(self, operation: str, state: State, exact: Exact, other: State, other_exact: Exact) -> State:
        """Returns our result, and changes PPL's in place."""
        x, y = self.random.sample(self.variables, 2)
        if operation == "assume":
            for _ in range(self.random.randint(1, 2)):
                inequality = Relation.LT if self.strict and self.random.random() < 0.6 else Relation.LE
                relation = Relation.EQ if self.random.random() < 0.15 else inequality
                state = self._assume(state, exact, Constraint(self._form(2), relation))
            return state
        if operation in ("assign", "backward"):
            form = self._form(1)
            self.history.append(f"  {x} := {form}")
            image = exact.affine_image if operation == "assign" else exact.affine_preimage
            image(self._variable(x), self._expression(form))
            if operation == "assign":
                return state.assign(x, form)
            state = state.assign_backward(x, form)
            return self._boxed(state, exact, x) if self.integer else state
        if operation == "forget":
            exact.unconstrain(self._variable(x))
            # Integer programming need not end on an unbounded set.
            return self._boxed(state.forget(x), exact, x) if self.integer else state.forget(x)
        if operation == "rename":
            for target, value in ((x, x + y), (y, x - y), (x, x - y)):
                exact.affine_image(self._variable(target), self._expression(value))
            return state.rename({x: y, y: x})
        if operation == "meet":
            exact.intersection_assign(other_exact)
            return state.meet(other)
        before = copy(exact)
        exact.poly_hull_assign(other_exact)
        if operation == "join" or self.octagonal or self.strict:
            # Only on closed polyhedra does the standard widening have one result.
            return state.join(other)
        exact.H79_widening_assign(before)
        return state.widen(other)

    def _form(self, most_octagonal_terms: int) -> Linear:
        most = most_octagonal_terms if self.octagonal else min(3, len(self.variables))
        factors = [1, -1] if self.octagonal else [1, -1, 1, -1, 2, -2, 3]
        chosen = self.random.sample(self.variables, self.random.randint(1, most))
        return Linear({v: self.random.choice(factors) for v in chosen}, self.random.randint(-5, 3))

    def _compare(self, state: State, exact: Exact) -> None:
        self._expect("emptiness", state.is_bottom, exact.is_empty())
        ours = self._universe()
        for constraint in state.constraints():
            ours.add_constraint(self._constraint(constraint))
        if ours != exact:
            raise Disagreement("\n".join([*self.history, f"{state}, not {exact.minimized_constraints()}"]))
        for form in self._directions() if self.octagonal else [self._form(0), self._form(0)]:
            found, right = state.bounds(form), EMPTY
            if not exact.is_empty():
                right = Interval(-self._supremum(exact, form.scaled(-1)), self._supremum(exact, form))
            self._expect(f"bounds of {form}", found, right)
            if self.strict and not isinstance(right.high, float):
                attained = exact.maximize(self._expression(form))["maximum"]
                self._expect(f"{form} < {right.high}", state.entails(form < right.high), not attained)

    def _expect(self, what: str, found: object, right: object) -> None:
        if found != right:
            raise Disagreement("\n".join([*self.history, f"{what}: {found}, not {right}"]))

    def _directions(self) -> Iterator[Linear]:
        yield from (Linear({x: 1}) for x in self.variables)
        yield from (Linear({x: 1, y: sign}) for x, y in combinations(self.variables, 2) for sign in (1, -1))

    def _best_octagon(self, exact: Exact) -> Exact:
        if exact.is_empty() or (self.integer and not exact.contains_integer_point()):
            return ppl.C_Polyhedron(len(self.variables), "empty")
        supremum = self._integer_supremum if self.integer else self._supremum
        best = self._universe()
        for form in [form.scaled(sign) for form in self._directions() for sign in (1, -1)]:
            limit = supremum(exact, form)
            if not isinstance(limit, float):
                best.add_constraint(self._constraint(form <= limit))
        return best

    def _supremum(self, exact: Exact, form: Linear) -> Bound:
        answer = exact.maximize(self._expression(form))
        return ratio(int(answer["sup_n"]), int(answer["sup_d"])) if answer["bounded"] else POS_INF

    def _integer_supremum(self, exact: Exact, form: Linear) -> Bound:
        problem = ppl.MIP_Problem(len(self.variables), exact.minimized_constraints(), self._expression(form))
        ends = self._variable(self.variables[0]), self._variable(self.variables[-1])
        problem.add_to_integer_space_dimensions(ppl.Variables_Set(*ends))
        return int(problem.optimal_value()) if problem.is_satisfiable() else NEG_INF

    def _universe(self) -> Exact:
        return (ppl.NNC_Polyhedron if self.strict else ppl.C_Polyhedron)(len(self.variables), "universe")

    def _variable(self, variable: Var) -> Any:
        return ppl.Variable(int(variable.name[1:]))

    def _expression(self, expr: Any) -> Any:
        terms, constant, _ = expr.linear().cleared()
        return ppl.Linear_Expression([terms.get(variable, 0) for variable in self.variables], constant)

    def _constraint(self, constraint: Constraint) -> Any:
        left, relation = self._expression(constraint.expr), constraint.relation
        if relation is Relation.NE:
            return ppl.Linear_Expression(1) <= 0  # How bottom lists its constraints.
        return left == 0 if relation is Relation.EQ else left < 0 if relation is Relation.LT else left <= 0


def compare(kind: str, seeds: range) -> tuple[int, list[str]]:
    """How many sequences came out inexact after meeting a size bound; and the other disagreements."""
    approximated, disagreements = 0, []
    for seed in seeds:
        before = WORK.approximations
        try:
            Trial(kind, seed).run()
        except Disagreement as disagreement:
            if WORK.approximations == before:
                disagreements.append(f"{kind}, seed {seed}:\n{disagreement}")
            else:
                approximated += 1
    return approximated, disagreements


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=2600, help="of each kind (default: %(default)s)")
    count = parser.parse_args().sequences
    rows = []
    for kind in KINDS:
        approximated, disagreements = compare(kind, range(count))
        print(*disagreements[:1], f"{kind}: done", sep="\n", file=sys.stderr)
        rows.append(
            [kind, count, count - approximated - len(disagreements), approximated, len(disagreements)]
        )
    print(table(["Domain", f"Sequences of {STEPS}", "Agree", "Past a size bound", "Disagree"], rows))
    return 1 if any(row[-1] for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
