"""From the text of a SET to its terms."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from lark import Token

from chukji.frontends.fun.reading import Misread, integer_of, limit_fields, read, start_of

Kind = Literal["anything", "range", "unit", "construction", "choice", "intersection", "complement"]


class SetTerm(NamedTuple):
    kind: Kind
    #: Indices of other terms. A defined name is a choice of one, so they may form cycles.
    parts: tuple[int, ...] = ()
    name: str = ""
    open: bool = False
    low: int | None = None
    high: int | None = None


def parse_set(text: str) -> list[SetTerm]:
    """The last term is the whole set. Raises `Misread`."""
    builder = _Builder()
    read("sets.lark", text, builder.build)
    for index, name in builder.bare_names:
        if name in builder.definitions:
            builder.terms[index] = SetTerm("choice", (builder.definitions[name],))
    return builder.terms


class _Builder:
    def __init__(self) -> None:
        self.terms: list[SetTerm] = []
        self.definitions: dict[str, int] = {}
        self.bare_names: list[tuple[int, str]] = []

    def build(self, rule: str, parts: list[Any]) -> int | None:
        if rule == "definition":
            if parts[0] in self.definitions:
                raise Misread(start_of(parts[0]), f"'{parts[0]}' is defined twice")
            self.definitions[str(parts[0])] = parts[1]
            return None
        self.terms.append(self.term(rule, parts))
        return len(self.terms) - 1

    def term(self, rule: str, parts: list[Any]) -> SetTerm:
        inner = tuple(part for part in parts if isinstance(part, int))
        match rule:
            case "anything":
                return SetTerm("anything")
            case "unit":
                return SetTerm("unit")
            case "integers":
                return SetTerm("range")
            case "integer" | "range":
                low, high = (None if end is None else integer_of(end) for end in (parts[0], parts[-1]))
                if low is not None and high is not None and low > high:
                    raise Misread(start_of(parts[0]), f"the range {low}..{high} is empty")
                return SetTerm("range", low=low, high=high)
            case "complement":
                return SetTerm("complement", inner)
            case "name":
                self.bare_names.append((len(self.terms), str(parts[0])))
                return SetTerm("construction", name=str(parts[0]))
            case "construction":
                limit_fields(len(inner), start_of(parts[0]))
                return SetTerm("construction", inner, str(parts[0]), isinstance(parts[-1], Token))
        return SetTerm("choice", inner)
