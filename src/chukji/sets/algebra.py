"""Regular sets of values, closed under union, intersection and complement.

A set is the index of a term, and `~s` is its complement. Its productions are worked out on demand.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from typing import Final, NamedTuple, TypeAlias

from chukji.domains.numbers import NEG_INF, POS_INF, Bound
from chukji.errors import InputError
from chukji.frontends.fun.reading import Misread
from chukji.frontends.fun.set_parser import SetTerm, parse_set
from chukji.frontends.fun.syntax import Shape
from chukji.sets.graphs import reachable

EVERYTHING: Final = 0
NOTHING: Final = ~EVERYTHING
#: Of `not`, `|` and names with no constructor between them.
MAX_NESTING: Final = 100
MAX_WORK: Final = 500_000
_FUEL_PER_ATTEMPT: Final = 1000
_DEEPEST_COMPARED: Final = 40

Ranges: TypeAlias = tuple[tuple[Bound, Bound], ...]
ALL_INTEGERS: Final[Ranges] = ((NEG_INF, POS_INF),)


class TooComplex(Exception):
    """Complements and intersections can take exponentially many productions."""


class Production(NamedTuple):
    name: str
    fields: tuple[int, ...]
    #: Whether any further fields may follow.
    open: bool

    def has_arities_of(self, other: Production) -> bool:
        extra = len(other.fields) - len(self.fields)
        return self.name == other.name and (extra >= 0 if self.open else extra == 0 and not other.open)


class Form(NamedTuple):
    """A set, unfolded one level."""

    ranges: Ranges = ()
    unit: bool = False
    productions: tuple[Production, ...] = ()
    #: If given, the set has all functions, and all values of every constructor but these.
    others: frozenset[str] | None = None


_FULL: Final = Form(ALL_INTEGERS, True, (), frozenset())


class Sets:
    def __init__(self) -> None:
        self._terms = [SetTerm("anything")]
        self._indices: dict[SetTerm, int] = {}
        self._forms: dict[int, Form] = {}
        self._inhabited: dict[int, bool] = {}
        self._inclusions: dict[tuple[int, int], bool] = {}
        #: What may still be spent before `TooComplex` is raised.
        self.fuel = MAX_WORK

    def read(self, text: str, option: str) -> int:
        """The set that a user wrote as the value of an option."""
        shown = f"{option} {text if len(text) <= 60 else text[:57] + '...'!a}"
        try:
            terms = parse_set(text)
            base = len(self._terms)
            self._terms += [term._replace(parts=tuple(base + part for part in term.parts)) for term in terms]
            self.fuel = MAX_WORK + 10 * len(terms)
            whole = len(self._terms) - 1
            self.is_empty(whole)
        except Misread as error:
            raise InputError(f"{shown}: column {error.offset + 1}: {error}") from None
        except TooComplex as error:
            raise InputError(f"{shown}: {error}") from None
        return whole

    def integers(self, low: Bound, high: Bound) -> int:
        ends = [None if isinstance(end, float) else int(end) for end in (low, high)]
        return NOTHING if low > high else self._term(SetTerm("range", low=ends[0], high=ends[1]))

    def construction(self, name: str, fields: Iterable[int], open: bool) -> int:
        return self._term(SetTerm("construction", tuple(fields), name, open))

    def matching(self, shapes: Sequence[Shape | None], index: int = 0, field: int = EVERYTHING) -> int:
        """What the last of these patterns matches and no earlier one does, with one field restricted."""

        def of(shape: Shape | None, field: int) -> int:
            if shape is None:
                return EVERYTHING
            fields = (field if at == index else EVERYTHING for at in range(shape.arity))
            return self.construction(shape.name, fields, shape.open)

        return self.intersection([of(shapes[-1], field), *(~of(shape, EVERYTHING) for shape in shapes[:-1])])

    def intersection(self, sets: Iterable[int]) -> int:
        parts: set[int] = set()
        for part in sets:
            is_nested = part >= 0 and self._terms[part].kind == "intersection"
            parts.update(self._terms[part].parts if is_nested else (part,))
        parts.discard(EVERYTHING)
        if NOTHING in parts or any(~part in parts for part in parts):
            return NOTHING
        if len(parts) <= 1:
            return parts.pop() if parts else EVERYTHING
        return self._term(SetTerm("intersection", tuple(sorted(parts))))

    def union(self, sets: Iterable[int]) -> int:
        return ~self.intersection(~part for part in sets)

    def declare(self) -> int:
        """A set to be defined later, perhaps in terms of itself."""
        self._terms.append(SetTerm("choice"))
        return len(self._terms) - 1

    def define(self, declared: int, alternatives: Iterable[int]) -> None:
        self._terms[declared] = SetTerm("choice", tuple(alternatives))

    def form(self, of: int) -> Form:
        """Without the productions that generate nothing."""
        if self.is_empty(of):
            return Form()
        form = self._unfold(of)
        inhabited = self._inhabited
        return form._replace(
            productions=tuple(p for p in form.productions if all(inhabited[field] for field in p.fields))
        )

    def plainly_includes(self, larger: int, smaller: int) -> bool:
        """Whether each production has one that covers it alone. That is cheap, but misses some."""
        assumed: dict[tuple[int, int], bool] = {}

        def holds(larger: int, smaller: int, depth: int) -> bool:
            if larger in (smaller, EVERYTHING) or (larger, smaller) in assumed:
                return True
            if (larger, smaller) in self._inclusions or depth > _DEEPEST_COMPARED:
                return self._inclusions.get((larger, smaller), False)
            known = len(assumed)
            assumed[larger, smaller] = True
            big, small = self._unfold(larger), self._unfold(smaller)
            self._spend(1 + len(small.productions))
            if (
                all(any(a <= low and high <= b for a, b in big.ranges) for low, high in small.ranges)
                and big.unit >= small.unit
                and (small.others is None or (big.others is not None and big.others <= small.others))
                and all(
                    (big.others is not None and each.name not in big.others)
                    or any(
                        other.has_arities_of(each)
                        and all(
                            holds(*pair, depth + 1) for pair in zip(other.fields, each.fields, strict=False)
                        )
                        for other in big.productions
                    )
                    for each in small.productions
                )
            ):
                return True
            # What was shown since may rest on the assumption that has just failed.
            while len(assumed) > known:
                assumed.popitem()
            self._inclusions[larger, smaller] = False
            return False

        with self.allowance():
            is_included = holds(larger, smaller, 0)
            self._inclusions.update(assumed)
            return is_included
        return False

    def surely_includes(self, larger: int, smaller: int, fuel: int = _FUEL_PER_ATTEMPT) -> bool:
        """False also where deciding it would be costly."""
        with self.allowance(fuel):
            return self.plainly_includes(larger, smaller) or self.is_empty(
                self.intersection([smaller, ~larger])
            )
        return False

    @contextmanager
    def allowance(self, fuel: int = _FUEL_PER_ATTEMPT) -> Iterator[None]:
        """For work that is optional: the block is left if it needs more."""
        outer = self.fuel
        self.fuel = fuel = min(fuel, outer)
        with suppress(TooComplex):
            try:
                yield
            finally:
                self.fuel = outer - (fuel - max(self.fuel, 0))

    def is_empty(self, of: int) -> bool:
        if of not in self._inhabited:
            self._decide(of)
        return not self._inhabited[of]

    def _decide(self, root: int) -> None:
        """A set has a member if one of its productions has one in every field."""
        known = self._inhabited

        def undecided(of: int) -> list[int]:
            return [field for p in self._unfold(of).productions for field in p.fields if field not in known]

        sets = reachable([root], undecided)
        found: list[int] = []
        needed_by: dict[int, list[tuple[int, set[int]]]] = {}
        for of in sets:
            form = self._unfold(of)
            if form.ranges or form.unit or form.others is not None:
                found.append(of)
            for production in form.productions:
                missing = {field for field in production.fields if not known.get(field)}
                if not missing:
                    found.append(of)
                for field in missing:
                    needed_by.setdefault(field, []).append((of, missing))
        known.update(dict.fromkeys(sets, False))
        for of in found:
            known[of] = True
            for user, missing in needed_by.pop(of, ()):
                missing.discard(of)
                if not missing:
                    found.append(user)

    def _term(self, term: SetTerm) -> int:
        if term not in self._indices:
            self._indices[term] = len(self._terms)
            self._terms.append(term)
        return self._indices[term]

    def _spend(self, work: int) -> None:
        self.fuel -= work
        if self.fuel < 0:
            raise TooComplex("the set is too complex: its complements take too many productions")

    def _unfold(self, of: int, within: tuple[int, ...] = ()) -> Form:
        if of in self._forms:
            return self._forms[of]
        if of in within:
            raise TooComplex("a name is defined by itself, with no constructor in between")
        if len(within) > MAX_NESTING:
            raise TooComplex(f"'not', '|' and names nest at most {MAX_NESTING} deep")
        positive = of >= 0
        term = self._terms[of if positive else ~of]
        self._spend(1 + len(term.parts))
        if term.kind in ("choice", "intersection", "complement"):
            keeps_sign = positive != (term.kind == "complement")
            forms = [self._unfold(part if keeps_sign else ~part, (*within, of)) for part in term.parts]
            if positive == (term.kind == "choice"):
                form = self._unite(forms)
            else:
                form = reduce(self._intersect, sorted(forms, key=lambda f: f.others is not None), _FULL)
        else:
            form = _form_of(term) if positive else self._complement_of(term)
        self._forms[of] = form
        return form

    def _complement_of(self, term: SetTerm) -> Form:
        if term.kind == "anything":
            return Form()
        if term.kind == "unit":
            return _FULL._replace(unit=False)
        if term.kind == "range":
            below: Ranges = () if term.low is None else ((NEG_INF, term.low - 1),)
            above: Ranges = () if term.high is None else ((term.high + 1, POS_INF),)
            return _FULL._replace(ranges=below + above)
        arity = len(term.parts)
        self._spend(arity * arity)
        free = (EVERYTHING,) * arity
        productions = [Production(term.name, free[:fewer], False) for fewer in range(arity)]
        if not term.open:
            productions.append(Production(term.name, (*free, EVERYTHING), True))
        productions += [
            Production(term.name, (*free[:index], ~part, *free[index + 1 :]), term.open)
            for index, part in enumerate(term.parts)
            if part != EVERYTHING and (part < 0 or self._terms[part].kind != "anything")
        ]
        return Form(ALL_INTEGERS, True, tuple(productions), frozenset([term.name]))

    def _unite(self, forms: list[Form]) -> Form:
        ranges: list[tuple[Bound, Bound]] = []
        for low, high in sorted(span for form in forms for span in form.ranges):
            if ranges and (low <= ranges[-1][1] or low - 1 == ranges[-1][1]):
                ranges[-1] = ranges[-1][0], max(high, ranges[-1][1])
            else:
                ranges.append((low, high))
        exclusions = [form.others for form in forms if form.others is not None]
        others = frozenset.intersection(*exclusions) if exclusions else None
        productions = [p for form in forms for p in form.productions if others is None or p.name in others]
        self._spend(len(productions))
        return Form(
            tuple(ranges), any(form.unit for form in forms), tuple(dict.fromkeys(productions)), others
        )

    def _intersect(self, left: Form, right: Form) -> Form:
        self._spend(len(left.ranges) * len(right.ranges) + len(left.productions) + len(right.productions))
        spans = ((max(a, c), min(b, d)) for a, b in left.ranges for c, d in right.ranges)
        productions = [
            production
            for form, other in ((left, right), (right, left))
            if other.others is not None
            for production in form.productions
            if production.name not in other.others
        ]
        by_name: dict[str, list[Production]] = {}
        for production in right.productions:
            by_name.setdefault(production.name, []).append(production)
        for first in left.productions:
            for second in by_name.get(first.name, ()):
                short, long = (first, second) if len(first.fields) <= len(second.fields) else (second, first)
                self._spend(1 + len(long.fields))
                if short.open or len(short.fields) == len(long.fields):
                    shared = [
                        self.intersection(pair) for pair in zip(short.fields, long.fields, strict=False)
                    ]
                    if NOTHING not in shared:
                        fields = (*shared, *long.fields[len(shared) :])
                        productions.append(Production(first.name, fields, short.open and long.open))
        return Form(
            tuple((low, high) for low, high in spans if low <= high),
            left.unit and right.unit,
            tuple(dict.fromkeys(productions)),
            None if left.others is None or right.others is None else left.others | right.others,
        )


def _form_of(term: SetTerm) -> Form:
    if term.kind == "anything":
        return _FULL
    if term.kind == "unit":
        return Form(unit=True)
    if term.kind == "range":
        return Form(
            ((NEG_INF if term.low is None else term.low, POS_INF if term.high is None else term.high),)
        )
    return Form(productions=(Production(term.name, term.parts, term.open),))
