"""The safe inputs of an entry: those that meet no alarm's condition, as an expression to paste in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, final

from chukji.domains.catalog import top
from chukji.domains.expr import Constraint, Relation
from chukji.domains.value import Interval
from chukji.explanations.cases import Conjunction, Simplifier, reading_order
from chukji.explanations.conditions import (
    Atom,
    Form,
    Input,
    Operation,
    Term,
    Wrapped,
    bound_of,
    operands,
    range_of_form,
    range_of_term,
    terms_in,
)
from chukji.explanations.notation import Notation, factored, sides
from chukji.explanations.vocabulary import Vocabulary
from chukji.ir.types import Target

_MOST_CLAUSES: Final = 16
_LONG_LONG: Final = (1 << 63) - 1
_LONGEST_SHIFT: Final = Interval(0, 62)


def guard(
    failing: Iterable[Conjunction], vocabulary: Vocabulary, simplifier: Simplifier, target: Target
) -> str | None:
    """`None` if no inputs are known to be safe, or they take too long to describe."""
    cases = [_without_reads(case, vocabulary) for case in failing]
    units: Conjunction = []
    while True:
        convex = [unit for unit in units if unit.relation is not Relation.NE]
        shortened = (simplifier.shortest(case, convex) for case in cases)
        cases = simplifier.union(case for case in shortened if case is not None)
        if [] in cases:
            return None
        single = [case for case in cases if len(case) == 1]
        if not single:
            break
        units += [(~case[0]).normalized() for case in single]
        cases = [case for case in cases if len(case) > 1]
    necessary = simplifier.shortest(units)
    if necessary is None or not 0 < len(necessary) + len(cases) <= _MOST_CLAUSES:
        return None
    clauses = [[vocabulary.atom(unit)] for unit in sorted(_tidied(necessary), key=reading_order)]
    clauses += [[vocabulary.atom(~each) for each in case] for case in simplifier.in_order(cases)]
    return _Guard(target).text(clauses)


def _without_reads(case: Conjunction, vocabulary: Vocabulary) -> Conjunction:
    """A guard cannot know what will be read after it."""
    reads = [variable for each in case for variable in each.variables if vocabulary.reads[variable]]
    if not reads:
        return case
    state = top("polyhedra").assume_all([*case, *vocabulary.limits(reads)]).forget(*reads)
    return [] if state.is_bottom else [each.normalized() for each in state.constraints()]


def _tidied(units: Conjunction) -> list[Constraint]:
    """Two bounds that meet are an equation."""
    unequal = [unit for unit in units if unit.relation is Relation.NE]
    return top("polyhedra").assume_all(unit for unit in units if unit not in unequal).constraints() + unequal


@final
class _Guard(Notation):
    """Machine arithmetic must give the mathematical result. What earlier clauses say saves casts."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._box: dict[Term, Interval] = {}
        self._nonzero: list[Form] = []
        self._cast = ""

    def text(self, clauses: list[list[Atom]]) -> str | None:
        texts = []
        for clause in clauses:
            # Leaving out an alternative only admits fewer inputs.
            alternatives = [self.atom(atom) for atom in clause if self._choose_cast(atom)]
            if not alternatives:
                return None
            texts.append(alternatives)
            if len(clause) == 1 and (bound := bound_of(clause[0])) is not None:
                self._box[bound[0]] = range_of_term(bound[0], self._box).meet(bound[1])
            elif len(clause) == 1 and clause[0].relation == "!=":
                self._nonzero.append(clause[0].form)
        return factored(texts, " && ", " || ")

    def _choose_cast(self, atom: Atom) -> bool:
        """False if the atom cannot be evaluated safely."""
        terms = list(terms_in(atom.form))
        operations = [term for term in terms if isinstance(term, Operation)]
        self._cast = ""
        if not self.target.int_.bits:
            return not any(map(self._may_divide_by_zero, operations))
        for shift in (each for each in operations if each.operator in ("<<", ">>")):
            is_negative = shift.operator == "<<" and range_of_form(shift.left, self._box).low < 0
            if is_negative or not range_of_form(shift.right, self._box) <= _LONGEST_SHIFT:
                return False
        if len(terms) == 1 and abs(atom.form.parts[0][0]) == 1:
            return abs(atom.form.constant) <= 2 * _LONG_LONG + 1
        left, _, right = sides(atom)
        forms = [left, right, *(operand for term in terms for operand in operands(term))]
        largest = max(map(self._magnitude, forms))
        int_high = self.target.int_.high
        is_wide_shift = any(
            range_of_form(each.right, self._box).high >= self.target.int_.bits - 1
            for each in operations
            if each.operator in ("<<", ">>")
        )
        has_unsigned = any(
            not isinstance(t, Operation) and t.low == 0 and (t.high or 0) > int_high for t in terms
        )
        has_negative = any(range_of_term(term, self._box).low < 0 for term in terms) or any(
            form.constant < 0 or any(factor < 0 for factor, _ in form.parts) for form in forms
        )
        growing = [
            form
            for form in forms
            if len(form.parts) + bool(form.constant) > 1 or any(f != 1 for f, _ in form.parts)
        ]
        growing += [Form(0, ((1, each),)) for each in operations if each.operator in ("*", "<<")]
        growing += [each.left for each in operations if each.operator in "/%" and has_negative]
        may_overflow = any(self._magnitude(form) > int_high for form in growing)
        if may_overflow or is_wide_shift or (has_unsigned and has_negative):
            self._cast = "(long long)" if largest <= _LONG_LONG else "(__int128)"
        numbers = [abs(n) for form in forms for n in (form.constant, *(f for f, _ in form.parts))]
        has_int128 = self.target.void_pointer.size >= 8
        return max(numbers) <= 2 * _LONG_LONG + 1 and (
            not self._cast or largest < 1 << (127 if has_int128 else 63)
        )

    def _magnitude(self, form: Form) -> float:
        """A bound on every partial sum."""
        ranges = [(abs(factor), range_of_term(term, self._box)) for factor, term in form.parts]
        return abs(form.constant) + sum(factor * max(-each.low, each.high) for factor, each in ranges)

    def _may_divide_by_zero(self, term: Operation) -> bool:
        is_known = term.right in self._nonzero or not range_of_form(term.right, self._box).contains(0)
        return term.operator in "/%" and not is_known

    def term(self, term: Term) -> str:
        return (self._cast if isinstance(term, Input | Wrapped) else "") + super().term(term)

    def operation(self, term: Operation) -> str:
        text = ("" if term.left.parts else self._cast) + super().operation(term)
        return f"({self.operand(term.right)} ? {text} : 0)" if self._may_divide_by_zero(term) else text

    def number(self, number: int) -> str:
        if not self.target.int_.bits or abs(number) <= _LONG_LONG:
            return str(number)
        if number == -_LONG_LONG - 1:
            return f"({number + 1} - 1)"
        return f"{number}u" if number > 0 else f"-(__int128){-number}u"
