"""The result of `equations` for While."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from chukji.analysis.while_equations import Solved
from chukji.domains.state import State
from chukji.frontends.while_.syntax import Span
from chukji.report.columns import columns

_MARKS: Final = {"": "", "widening": "∇ widening", "narrowing": "Δ narrowing"}


class Equations(NamedTuple):
    commands: list[Span]
    start: State
    #: Under "functional" and "in-out".
    forms: dict[str, Solved]

    @property
    def exit_status(self) -> int:
        return 0 if all(form.is_stable for form in self.forms.values()) else 3

    def to_json(self) -> dict[str, Any]:
        commands = [
            {"number": number, "line": span.location.line, "column": span.location.column, "text": span.text}
            for number, span in enumerate(self.commands)
        ]
        forms = {name: _form_as_json(form) for name, form in self.forms.items()}
        return {"version": 1, "commands": commands, "start": str(self.start), **forms}

    def to_text(self) -> str:
        commands = [(str(n), f"line {span.location.line}", span.text) for n, span in enumerate(self.commands)]
        sections = [("Commands", columns(commands)), (f"start = {self.start}", [])]
        for name, form in self.forms.items():
            steps = [(str(i.round), i.unknown, str(i.value), _MARKS[i.mark]) for i in form.iterates]
            sections += [
                (f"Equations, {name} form", columns([(equation,) for equation in form.equations])),
                (f"Iterates, {form.method}", columns([("round", "unknown", "value", ""), *steps])),
            ]
            if form.is_stable:
                rows = [
                    (
                        entry.unknown + ("" if entry.argument is None else f"({entry.argument})"),
                        _braced(entry.value),
                    )
                    for entry in form.solution
                ]
                sections.append(("Solution", columns(rows, " = ")))
            else:
                sections.append((f"No solution: still growing in round {form.iterates[-1].round}", []))
        return "\n".join(f"{title}\n" + "".join(f"  {line}\n" for line in lines) for title, lines in sections)


def _form_as_json(form: Solved) -> dict[str, Any]:
    solution = [
        {"unknown": entry.unknown, "value": str(entry.value)}
        | ({} if entry.argument is None else {"argument": str(entry.argument)})
        for entry in form.solution
    ]
    return {
        "method": form.method,
        "equations": form.equations,
        "iterates": [step._asdict() | {"value": str(step.value)} for step in form.iterates],
        "stable": form.is_stable,
        "solution": solution if form.is_stable else None,
    }


def _braced(state: State) -> str:
    return str(state) if state.is_bottom or state.is_top else f"{{{state}}}"
