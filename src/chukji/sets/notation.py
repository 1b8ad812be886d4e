"""Writing a set as the SET that reads back as it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from chukji.domains.numbers import Bound
from chukji.sets.algebra import EVERYTHING, Form, Production, Sets, TooComplex
from chukji.sets.graphs import components, reachable

_LONGEST_INLINED: Final = 200
_MOST_COMPARED: Final = 40


def show_range(low: Bound, high: Bound) -> str:
    ends = ["" if isinstance(end, float) else str(end) for end in (low, high)]
    return "int" if not any(ends) else ends[0] if low == high else "..".join(ends)


def show_construction(name: str, fields: Sequence[str], open: bool) -> str:
    return f"{name}({', '.join([*fields, '...'] if open else fields)})" if fields or open else name


def show_others(excluded: Iterable[str]) -> str:
    return f"not ({' | '.join(['int', '()', *(f'{name}(...)' for name in sorted(excluded))])})"


def show(sets: Sets, *roots: int, most_names: int = 40) -> str:
    """Their union. Raises `TooComplex` if that takes more than so many definitions."""
    forms: dict[int, tuple[bool, Form]] = {}

    def fields(of: int) -> list[int]:
        if of not in forms:
            forms[of] = _simplest_form(sets, of)
        return [field for production in forms[of][1].productions for field in production.fields]

    reachable(roots, fields)
    taken = {p.name for _, form in forms.values() for p in form.productions}
    taken.update(name for _, form in forms.values() for name in form.others or ())
    fresh = (name for number in range(1, len(forms) + len(taken) + 1) if (name := f"S{number}") not in taken)
    texts: dict[int, str] = {}
    definitions: dict[str, str] = {}
    for component in components(roots, fields):
        named = _cycle_breakers(component, {of: fields(of) for of in component})
        texts.update((of, next(fresh)) for of in reversed(named))
        for of in [of for of in component if of not in named] + named:
            text = _written(*forms[of], texts)
            if of not in named and len(text) > _LONGEST_INLINED and of not in roots:
                texts[of] = next(fresh)
            if of in texts:
                definitions[texts[of]] = text
            texts.setdefault(of, text)
        if len(definitions) > most_names:
            raise TooComplex("the set takes too many definitions")
    listed = ", ".join(f"{name} = {text}" for name, text in definitions.items())
    whole = " | ".join(dict.fromkeys(texts[root] for root in roots))
    return f"{whole} where {listed}" if listed else whole


def _cycle_breakers(component: list[int], fields: dict[int, list[int]]) -> list[int]:
    """The sets that are used before they are written."""
    order = {of: index for index, of in enumerate(component)}
    early = {field for of in component for field in fields[of] if order.get(field, -1) >= order[of]}
    return [of for of in component if of in early]


def _simplest_form(sets: Sets, of: int) -> tuple[bool, Form]:
    """The form of the set or, with `True`, of its complement."""
    form = sets.form(of)
    if form.others is not None:
        with sets.allowance():
            opposite = sets.form(~of)
            if len(opposite.productions) <= len(form.productions) + len(form.others):
                return True, _without_redundancy(sets, opposite)
    return False, _without_redundancy(sets, form)


def _without_redundancy(sets: Sets, form: Form) -> Form:
    """Drops productions that others include, and unites those that differ in one field."""
    if not 1 < len(form.productions) <= _MOST_COMPARED:
        return form

    def covers(larger: Production, smaller: Production) -> bool:
        pairs = zip(larger.fields, smaller.fields, strict=False)
        return larger.has_arities_of(smaller) and all(sets.plainly_includes(*pair) for pair in pairs)

    kept: list[Production] = []
    for production in form.productions:
        if not any(covers(other, production) for other in kept):
            kept = [other for other in kept if not covers(production, other)] + [production]
    return form._replace(productions=tuple(_factored(sets, kept)))


def _factored(sets: Sets, productions: list[Production]) -> list[Production]:
    def is_flat(of: int) -> bool:
        return all(field == EVERYTHING for p in sets.form(of).productions for field in p.fields)

    kept: list[Production] = []
    for new in productions:
        for place, old in enumerate(kept):
            if (old.name, old.open, len(old.fields)) == (new.name, new.open, len(new.fields)):
                pairs = list(zip(old.fields, new.fields, strict=True))
                differing = [
                    (a, b)
                    for a, b in pairs
                    if not (sets.plainly_includes(a, b) and sets.plainly_includes(b, a))
                ]
                # Uniting recursive sets would make new ones without end.
                if len(differing) == 1 and all(map(is_flat, differing[0])):
                    kept[place] = old._replace(
                        fields=tuple(sets.union(pair) if pair in differing else pair[0] for pair in pairs)
                    )
                    break
        else:
            kept.append(new)
    return kept


def _written(negated: bool, form: Form, texts: dict[int, str]) -> str:
    parts = [show_range(*span) for span in form.ranges] + ["()"] * form.unit
    parts += sorted(show_construction(p.name, [texts[f] for f in p.fields], p.open) for p in form.productions)
    if form.others is not None:
        parts.append(show_others(form.others))
    parts = list(dict.fromkeys(parts))
    if not parts:
        return "_" if negated else "not _"
    text = " | ".join(parts)
    return text if not negated else f"not ({text})" if parts[1:] else f"not {text}"
