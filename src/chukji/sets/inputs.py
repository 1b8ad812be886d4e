"""The input as a tree grammar. Its nonterminals are the variables below zero."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Final, NamedTuple, TypeAlias

from chukji.errors import InputError, suggestion
from chukji.frontends.fun.syntax import INPUT
from chukji.sets.algebra import ALL_INTEGERS, EVERYTHING, Ranges, Sets
from chukji.sets.atoms import ABSENT, Atom, Data, Others, Unit
from chukji.sets.graphs import reachable

#: The nonterminal of every input value. The others count down from it.
ANY: Final = ABSENT - 1

#: `SET` or `NAME=SET`, several of them, or a set for each name.
Bindings: TypeAlias = str | int | Iterable[str] | Mapping[str, str | int] | None


class Piece(NamedTuple):
    """The productions of one nonterminal."""

    ranges: Ranges
    atoms: tuple[Atom, ...]


class Input(NamedTuple):
    pieces: dict[int, Piece]
    #: The nonterminal of each free variable that was given a set.
    roots: dict[str, int]

    def root(self, name: str) -> int:
        return self.roots.get(name, ANY)


ANY_INPUT: Final = Input({ANY: Piece(ALL_INTEGERS, (Unit(), Others((), ANY)))}, {})


def read_input(bindings: Bindings, free_variables: Collection[str]) -> Input:
    sets = Sets()
    given = {name: sets.read(text, "--input") for name, text in texts_of(bindings, free_variables).items()}
    return grammar_of(sets, given)


def texts_of(bindings: Bindings, free_variables: Collection[str]) -> dict[str, str]:
    if isinstance(bindings, Mapping):
        pairs = [(str(name), str(text)) for name, text in bindings.items()]
    else:
        listed = [] if bindings is None else [bindings] if isinstance(bindings, str | int) else bindings
        pairs = [_split(str(binding)) for binding in listed]
    texts: dict[str, str] = {}
    for name, text in pairs:
        if name in texts:
            raise InputError(f"--input: '{name}' is given twice; write alternatives as 'A | B'")
        if name not in free_variables and (name != INPUT or free_variables):
            names = ", ".join(list(free_variables)[:10])
            hint = suggestion(name, free_variables) or (
                f"; write NAME=SET for one of {names}" if names else ""
            )
            raise InputError(f"--input: the program has no free variable '{name}'{hint}")
        texts[name] = text
    return texts


def grammar_of(sets: Sets, given: dict[str, int]) -> Input:
    roots = [given[name] for name in sorted(given)]
    forms = {}

    def fields(of: int) -> list[int]:
        forms[of] = sets.form(of)
        return [field for production in forms[of].productions for field in production.fields]

    everything = sets.form(EVERYTHING)
    proper = [of for of in reachable(roots, fields) if forms[of] != everything]
    variables = dict.fromkeys(forms, ANY) | {of: ANY - 1 - index for index, of in enumerate(proper)}
    pieces = dict(ANY_INPUT.pieces)
    for of in proper:
        form = forms[of]
        atoms: list[Atom] = [Unit()] if form.unit else []
        for name, parts, is_open in form.productions:
            atoms.append(Data(name, tuple([variables[part] for part in parts]), ANY if is_open else ABSENT))
        if form.others is not None:
            atoms.append(Others(tuple(sorted(form.others)), ANY))
        pieces[variables[of]] = Piece(form.ranges, tuple(atoms))
    return Input(pieces, {name: variables[of] for name, of in given.items()})


def _split(binding: str) -> tuple[str, str]:
    named = re.match(r"\s*([a-z_][\w']*)\s*=", binding)
    return (named[1], binding[named.end() :]) if named else (INPUT, binding)
