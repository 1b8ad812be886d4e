"""Conditions as text, in the syntax that C and While share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from chukji.explanations.conditions import Atom, Condition, Form, Input, Operation, Term, Wrapped, inputs_in
from chukji.ir.types import Target

_MIRRORED: Final = {"<=": ">=", "<": ">", "==": "==", "!=": "!="}


def show_condition(condition: Condition, target: Target) -> str:
    """What all cases share is said once, unless a name stands for several reads."""
    groups = []
    for case in condition:
        notation = Notation(target, [each for atom in case for each in inputs_in(atom.form)])
        groups.append([notation.atom(atom) for atom in case])
    if any("'" in text for group in groups for text in group):
        return _nested(groups, " || ", " && ")
    return factored(groups, " || ", " && ")


def factored(groups: Sequence[Sequence[str]], outer: str, inner: str) -> str:
    common = [text for text in groups[0] if all(text in group for group in groups)]
    rest = [[text for text in group if text not in common] for group in groups]
    if not all(rest):
        return inner.join(common)
    return (
        inner.join([*common, f"({_nested(rest, outer, inner)})"]) if common else _nested(rest, outer, inner)
    )


def _nested(groups: Sequence[Sequence[str]], outer: str, inner: str) -> str:
    texts = {inner.join(group): len(group) for group in groups}
    return outer.join(f"({text})" if count > 1 and len(texts) > 1 else text for text, count in texts.items())


def sides(atom: Atom) -> tuple[Form, str, Form]:
    """With positive factors on both sides."""
    (constant, parts), relation = atom
    is_whole = not any(each.is_real for each in inputs_in(atom.form))
    if constant == 1 and relation == "<=" and is_whole and (len(parts) > 1 or parts[0][0] > 0):
        constant, relation = 0, "<"
    if all(factor < 0 for factor, _ in parts):
        constant, parts, relation = -constant, _negated(parts), _MIRRORED[relation]
    left = tuple(part for part in parts if part[0] > 0)
    right = _negated([part for part in parts if part[0] < 0])
    if right and constant > 0:
        return Form(constant, left), relation, Form(0, right)
    return Form(0, left), relation, Form(-constant, right)


class Notation:
    """Of the `inputs`, further reads of one name are told apart by primes."""

    def __init__(self, target: Target, inputs: Sequence[Input] = ()) -> None:
        self.target = target
        self._inputs = sorted(set(inputs), key=lambda each: each.read)

    def atom(self, atom: Atom) -> str:
        left, relation, right = sides(atom)
        return f"{self.form(left)} {relation} {self.form(right)}"

    def form(self, form: Form) -> str:
        text = ""
        for factor, term in sorted(form.parts, key=lambda part: part[0] < 0):
            shown = self.term(term)
            if isinstance(term, Operation) and (abs(factor) != 1 or term.operator not in "*/%"):
                shown = f"({shown})"
            shown = shown if abs(factor) == 1 else f"{self.number(abs(factor))} * {shown}"
            text += f" {'-' if factor < 0 else '+'} {shown}"
        if not text:
            return self.number(form.constant)
        if form.constant > 0 and text[1] == "-":
            return self.number(form.constant) + text
        if form.constant:
            text += f" {'-' if form.constant < 0 else '+'} {self.number(abs(form.constant))}"
        return text[3:] if text[1] == "+" else f"-{text[3:]}"

    def operand(self, form: Form) -> str:
        if not form.parts:
            return self.number(form.constant)
        (factor, term), *others = form.parts
        if factor != 1 or others or form.constant:
            return f"({self.form(form)})"
        return f"({self.term(term)})" if isinstance(term, Operation) else self.term(term)

    def term(self, term: Term) -> str:
        if isinstance(term, Operation):
            return self.operation(term)
        if isinstance(term, Wrapped):
            return f"({self._type_name(term)}){self.operand(term.value)}"
        namesakes = [each for each in self._inputs if each.name == term.name]
        is_plain = all(
            character.isalnum() or character in "_.[]" for character in term.name.replace("->", "")
        )
        primes = "'" * namesakes.index(term) if term in namesakes else ""
        return (term.name if is_plain else f"({term.name})") + primes

    def operation(self, term: Operation) -> str:
        return f"{self.operand(term.left)} {term.operator} {self.operand(term.right)}"

    def number(self, number: int) -> str:
        return str(number)

    def _type_name(self, term: Wrapped) -> str:
        bits, target = (term.high - term.low).bit_length(), self.target
        names = {8: "char", 16: "short", 64: "long long", target.long.bits: "long", target.int_.bits: "int"}
        name = names.get(bits, "__int128" if bits == 128 else f"_BitInt({bits})")
        return f"unsigned {name}" if not term.low else "signed char" if bits == 8 else name


def _negated(parts: Sequence[tuple[int, Term]]) -> tuple[tuple[int, Term], ...]:
    return tuple((-factor, term) for factor, term in parts)
