"""A solution as a regular tree grammar. Its names depend on the program alone, not on how it was solved."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final

from chukji.sets.atoms import ABSENT, Atom, Closure, Data, Others, Unit
from chukji.sets.inputs import ANY
from chukji.sets.notation import show_construction, show_others, show_range
from chukji.sets.outline import Outline
from chukji.sets.solution import Content, Solution

_EVERY_OTHER: Final = Others((), ANY)
_LONGEST_INLINED: Final = 40
_DEEPEST_INLINED: Final = 3


class Grammar:
    """Collects the nonterminals that are mentioned."""

    def __init__(self, outline: Outline, solution: Solution) -> None:
        self._outline = outline
        self._solution = solution
        self._binders = {node: label for label, node in outline.binders.items()}
        self._mentioned: dict[str, Content] = {}
        self._inlined: dict[tuple[int, int], str | None] = {}

    def name(self, variable: int) -> str:
        if variable < 0:
            return "_" if variable == ANY else f"I{ANY - variable}"
        node, context = self._solution.variables.origin(variable)
        return self._node_name(node) + self._context_name(context)

    def value(self, node: int) -> dict[str, Any]:
        """The summary of an expression or a binder that the JSON has."""
        content = self._solution.of_node(node)
        symbol = self._node_name(node) + ("/*" if self._solution.variables.instances(node)[1:] else "")
        self._mentioned[symbol] = content
        hull = self._solution.integers.hull(content.number)
        low, high = (None if isinstance(end, float) else end for end in (hull.low, hull.high))
        return {
            "any": any(isinstance(atom, Others) for atom in content.atoms),
            "int": {"min": low, "max": high} if content.number else None,
            "unit": Unit() in content.atoms,
            "constructors": sorted({atom.name for atom in content.atoms if isinstance(atom, Data)}),
            "functions": self.functions(content.atoms),
            "symbol": symbol,
        }

    def functions(self, atoms: Iterable[Atom]) -> list[str]:
        return sorted({self._outline.functions[atom.function] for atom in atoms if isinstance(atom, Closure)})

    def text(self, content: Content) -> str:
        """With small sets in place of their nonterminals."""
        return " | ".join(self.productions(content, _DEEPEST_INLINED)) or "∅"

    def production(self, atom: Atom, depth: int = 0) -> str:
        if isinstance(atom, Data):
            fields = [self._inline(field, depth) or self.mention(field) for field in atom.fields]
            return show_construction(atom.name, fields, atom.rest != ABSENT)
        if isinstance(atom, Closure):
            return f"<{self._outline.functions[atom.function]}>"
        return show_others(atom.excluded) if isinstance(atom, Others) else "()"

    def integers(self, number: int) -> list[str]:
        if not number:
            return []
        integers = self._solution.integers
        hull, (modulus, residue) = integers.hull(number), integers.modulo(number)
        if modulus > 1:
            return [f"{show_range(hull.low, hull.high)} ≡ {residue} (mod {modulus})"]
        if hull.contains(0) and not integers.contains(number, 0):
            return [show_range(hull.low, -1), show_range(1, hull.high)]
        return [show_range(hull.low, hull.high)]

    def rules(self, inlining: bool) -> dict[str, list[str]]:
        """Of all the nonterminals mentioned so far, and of those that they lead to."""
        rules: dict[str, list[str]] = {}
        while self._mentioned:
            symbol, content = self._mentioned.popitem()
            if symbol not in rules:
                rules[symbol] = self.productions(content, _DEEPEST_INLINED if inlining else 0)
        return dict(sorted(rules.items(), key=lambda rule: (len(rule[0]), rule[0])))

    def productions(self, content: Content, depth: int = 0) -> list[str]:
        atoms, integers = content.atoms, self.integers(content.number)
        if _EVERY_OTHER in atoms and Unit() in atoms and integers == ["int"]:
            return ["_", *(f"<{name}>" for name in self.functions(atoms))]
        return integers + sorted({self.production(atom, depth) for atom in atoms})

    def mention(self, variable: int) -> str:
        name = self.name(variable)
        if variable != ANY and name not in self._mentioned:
            self._mentioned[name] = self._solution.of_variable(variable)
        return name

    def _inline(self, variable: int, depth: int) -> str | None:
        """The variable's whole set, if that is short and needs no nonterminal."""
        if depth and (variable, depth) not in self._inlined:
            content, text = self._solution.of_variable(variable), None
            fields = (field for atom in content.atoms if isinstance(atom, Data) for field in atom.fields)
            if _EVERY_OTHER in content.atoms or all(self._inline(field, depth - 1) for field in fields):
                text = " | ".join(self.productions(content, depth - 1)) or "∅"
            self._inlined[variable, depth] = text if text and len(text) <= _LONGEST_INLINED else None
        return self._inlined.get((variable, depth))

    def _node_name(self, node: int) -> str:
        if node < 0:
            return f"B{~node}"
        label = self._binders.get(node)
        return f"X{node}" if label is None else f"X_{label}"

    def _context_name(self, context: int) -> str:
        return "".join(f"/{site}" for site in self._solution.variables.contexts[context])
