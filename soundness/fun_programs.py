"""Random higher-order Fun programs with inputs for them.

Expressions are built to a type, so that most runs get far, and at times to a wrong one, so that some fail.
"""

from __future__ import annotations

from random import Random
from typing import Final, TypeAlias

#: "int", "bool", "mode", "list", "tree", ("pair", A, B) or ("function", A, B).
Type: TypeAlias = "str | tuple[str, Type, Type]"
_Scope: TypeAlias = list[tuple[str, Type]]

_DATA: Final[tuple[Type, ...]] = ("int", "mode", "list", "tree")
_MODES: Final = ("Fast", "Slow", "Off")
_SLIP: Final = 0.01


class RandomProgram:
    def __init__(self, seed: int, depth: int = 5) -> None:
        self._random = Random(seed)
        self._names = 0
        self._inputs: _Scope = [("input", ("pair", self._data_type(1), self._data_type(0)))]
        if self._random.random() < 0.2:
            self._inputs.append(("extra", self._data_type(0)))
        result = self._data_type(1)
        self.text = self._random.choice((self._case, self._table))(result, self._inputs, depth - 1)

    def value(self) -> dict[str, str]:
        """One for each free variable."""
        return {name: self._set(type, 3, 0) for name, type in self._inputs}

    def set_around(self, value: dict[str, str]) -> dict[str, str]:
        types = dict(self._inputs)
        return {
            name: f"{text} | {self._set(types[name], 2, 0.3)}{_DEFINITIONS}" for name, text in value.items()
        }

    def _data_type(self, depth: int) -> Type:
        if depth and self._random.random() < 0.3 * depth:
            return ("pair", self._data_type(depth - 1), self._data_type(depth - 1))
        return self._random.choice(_DATA)

    def _type(self, depth: int) -> Type:
        if depth and self._random.random() < 0.5:
            return (
                self._random.choice(("function", "function", "pair")),
                self._type(depth - 1),
                self._type(depth - 1),
            )
        return self._random.choice(_DATA)

    def _set(self, type: Type, depth: int, vagueness: float) -> str:
        random = self._random

        def part(type: Type) -> str:
            return self._set(type, depth - 1, vagueness)

        if random.random() < vagueness:
            return random.choice(
                ("_", "0..3", "..0", "not Off", "L", "T", "Pair(Fast, ...)", "not Cons(1, _)", "not L")
            )
        if random.random() < 3 * _SLIP:
            return random.choice(("()", "Pair(1)", "Fast(1)", "7", "Nil", "Cons(1, Nil, 2)"))
        if isinstance(type, tuple):
            return f"Pair({part(type[1])}, {part(type[2])})"
        if type == "list":
            return (
                f"Cons({part('int')}, {part('list')})"
                if random.randrange(depth + 1 if depth > 0 else 1)
                else "Nil"
            )
        if type == "tree":
            return (
                f"Node({part('tree')}, {part('tree')})"
                if depth > 0 and random.randrange(2)
                else f"Leaf({part('mode')})"
            )
        return str(random.randint(-3, 8)) if type == "int" else random.choice(_MODES)

    def _fresh(self) -> str:
        self._names += 1
        return f"v{self._names if self._random.random() > _SLIP else 1}"

    def _expression(self, type: Type, scope: _Scope, depth: int) -> str:
        random = self._random
        if random.random() < _SLIP:
            type = self._type(1)
        paths = _paths(scope)
        fitting = [text for text, found in paths if found == type]
        if fitting and random.random() < (0.85 if depth <= 0 else 0.15):
            return random.choice(fitting)
        if depth <= 0 or random.random() < 0.2:
            return self._introduction(type, scope, depth)
        callable_ = [
            (text, of) for text, of in paths if isinstance(of, tuple) and of[::2] == ("function", type)
        ]
        if callable_ and random.random() < 0.4:
            text, of = random.choice(callable_)
            return f"({text} {self._expression(of[1], scope, depth - 1)})"
        form = random.choice(
            (self._let, self._let, self._case, self._case, self._if, self._call, self._recursion)
        )
        return f"({form(type, scope, depth - 1)})"

    def _introduction(self, type: Type, scope: _Scope, depth: int) -> str:
        random = self._random

        def part(type: Type) -> str:
            return self._expression(type, scope, depth - 1)

        is_leaf = depth <= 0 and random.random() < 0.8
        if isinstance(type, tuple):
            if type[0] == "pair":
                return f"Pair({part(type[1])}, {part(type[2])})"
            name = self._fresh()
            return f"(fun {name} -> {self._expression(type[2], [*scope, (name, type[1])], depth - 1)})"
        if type == "int":
            if is_leaf:
                return f"({random.randint(-2, 6)})"
            return (
                f"(-{part('int')})"
                if random.random() < 0.1
                else f"({part('int')} {random.choice('++-*')} {part('int')})"
            )
        if type == "bool":
            return f"({part('int')} {random.choice(('<', '<=', '=='))} {part('int')})"
        if type == "list":
            return "Nil" if is_leaf else f"Cons({part('int')}, {part('list')})"
        if type == "tree":
            return f"Leaf({part('mode')})" if is_leaf else f"Node({part('tree')}, {part('tree')})"
        return random.choice(_MODES)

    def _let(self, type: Type, scope: _Scope, depth: int) -> str:
        name = self._fresh()
        bound: Type = ("function", self._type(1), type) if self._random.random() < 0.4 else self._type(2)
        value = self._expression(bound, scope, depth)
        return f"let {name} = {value} in\n{self._expression(type, [*scope, (name, bound)], depth)}"

    def _table(self, type: Type, scope: _Scope, depth: int) -> str:
        """A function that a branch chooses is stored in data, taken out again and called."""
        name, argument = self._fresh(), self._type(0)
        table: Type = ("pair", ("function", argument, type), self._type(0))
        inner = [*scope, (name, table)]
        call = f"({name}.Pair {self._expression(argument, inner, depth - 1)})"
        body = self._expression(type, [*inner, *[(call, type)] * 4], depth)
        return f"let {name} = {self._case(table, scope, depth - 2)} in\nlet _ = {call} in {body}"

    def _if(self, type: Type, scope: _Scope, depth: int) -> str:
        first, second = (self._expression(type, scope, depth) for _ in range(2))
        return f"if {self._introduction('bool', scope, min(depth, 2))} then {first} else {second}"

    def _call(self, type: Type, scope: _Scope, depth: int) -> str:
        argument = self._type(1)
        callee = self._expression(("function", argument, type), scope, depth)
        return f"({callee}) {self._expression(argument, scope, depth - 1)}"

    def _case(self, type: Type, scope: _Scope, depth: int) -> str:
        subject = self._random.choice([of for _, of in _paths(scope) if of[0] != "function"] + ["mode"])
        return self._match(self._expression(subject, scope, depth - 2), subject, type, scope, depth, None)

    def _recursion(self, type: Type, scope: _Scope, depth: int) -> str:
        function, name, subject = self._fresh(), self._fresh(), self._random.choice(("list", "tree", "int"))
        inner = [*scope, (name, subject)]
        if subject == "int":
            again = self._expression(type, [*inner, *[(f"({function} ({name} - 1))", type)] * 4], depth - 1)
            body = f"if {name} <= 0 then {self._expression(type, inner, depth - 1)} else {again}"
        else:
            body = self._match(name, subject, type, inner, depth - 1, function)
        return (
            f"let rec {function} {name} = {body} in\n{function} {self._expression(subject, scope, depth - 2)}"
        )

    def _match(
        self, text: str, subject: Type, type: Type, scope: _Scope, depth: int, recursion: str | None
    ) -> str:
        arms = []
        for constructor, fields in _constructors(subject):
            binders = [(self._fresh() + "abc"[index], field) for index, field in enumerate(fields)]
            calls = [
                (f"({recursion} {name})", type) for name, field in binders if recursion and field == subject
            ]
            names = [name for name, _ in binders] + ["..."] * (self._random.random() < 0.1)
            pattern = f"{constructor}({', '.join(names)})" if names else constructor
            arms.append(f"{pattern} -> {self._expression(type, scope + binders + calls * 4, depth)}")
        self._random.shuffle(arms)
        if not arms or self._random.random() < 0.4:
            arms[self._random.randint(1, 3) :] = [f"_ -> {self._expression(type, scope, depth - 1)}"]
        return f"case {text} of {' | '.join(arms)} end"


_DEFINITIONS: Final = " where L = Nil | Cons(0..5, L), T = Leaf(Fast | Slow) | Node(T, T)"


def _constructors(type: Type) -> list[tuple[str, list[Type]]]:
    if isinstance(type, tuple):
        return [("Pair", [type[1], type[2]])]
    known: dict[str, list[tuple[str, list[Type]]]] = {
        "list": [("Nil", []), ("Cons", ["int", "list"])],
        "tree": [("Leaf", ["mode"]), ("Node", ["tree", "tree"])],
        "mode": [(mode, []) for mode in _MODES],
    }
    return known.get(type, [])


def _paths(scope: _Scope) -> _Scope:
    """The names in scope, and the fields of those that are pairs."""
    paths = list(scope)
    for text, type in paths:
        if isinstance(type, tuple) and type[0] == "pair":
            paths += [(f"{text}.Pair", type[1]), (f"{text}.Pair.2", type[2])]
    return paths
