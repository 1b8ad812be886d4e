"""What each kind of check means. The text is in `kinds.toml`."""

from __future__ import annotations

import textwrap
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, Final, NamedTuple

from chukji.errors import InputError, suggestion
from chukji.ir.checks import ON_REQUEST

_WIDTH: Final = 100


class Explanation(NamedTuple):
    kind: str
    title: str
    meaning: str
    #: A program that has an alarm of this kind, and the same program without it. In C, the entry is `f`.
    example: str
    fix: str
    language: str = "c"
    #: Entries of the Common Weakness Enumeration.
    cwe: tuple[int, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"version": 1, **self._asdict(), "on_request": self.kind in ON_REQUEST}

    def to_text(self) -> str:
        example, fix = (textwrap.indent(code, "    ") for code in (self.example, self.fix))
        meaning = textwrap.fill(self._prose(), _WIDTH, break_on_hyphens=False)
        return f"{self.kind}: {self.title}\n\n{meaning}\n\nExample:\n\n{example}\nFix:\n\n{fix}"

    def to_markdown(self) -> str:
        example, fix = (f"```{self.language}\n{code}```\n" for code in (self.example, self.fix))
        return f"{textwrap.fill(self._prose(), _WIDTH, break_on_hyphens=False)}\n\n{example}\nFix:\n\n{fix}"

    def _prose(self) -> str:
        return self.meaning + (
            f" Checked only with `--enable {self.kind}`." if self.kind in ON_REQUEST else ""
        )


class Index(NamedTuple):
    kinds: tuple[Explanation, ...]

    def to_json(self) -> dict[str, Any]:
        return {"version": 1, "kinds": [explanation.to_json() for explanation in self.kinds]}

    def to_text(self) -> str:
        sections: dict[str, str] = {}
        for explanation in self.kinds:
            heading = "Checked always:" if explanation.language == "c" else "Only in Fun:"
            heading = "Checked with --enable KIND:" if explanation.kind in ON_REQUEST else heading
            sections[heading] = (
                f"{sections.get(heading, heading)}\n  {explanation.kind:<22}{explanation.title}"
            )
        return "\n\n".join([*sections.values(), "'chukji explain KIND' gives an example and its fix."])


@cache
def explanations() -> dict[str, Explanation]:
    table = tomllib.loads(files("chukji.report").joinpath("kinds.toml").read_text("utf-8"))
    return {
        kind: Explanation(kind, **fields)._replace(meaning=" ".join(fields["meaning"].split()))
        for kind, fields in table.items()
    }


def explain(kinds: list[str]) -> Explanation | Index:
    known = explanations()
    if not kinds:
        return Index(tuple(known.values()))
    if len(kinds) > 1:
        raise InputError("'explain' takes one kind of check")
    kind = kinds[0].strip("[]")
    if kind not in known:
        hint = suggestion(kind, known) or "; 'chukji explain' lists them"
        raise InputError(f"unknown kind of check '{kind}'{hint}")
    return known[kind]
