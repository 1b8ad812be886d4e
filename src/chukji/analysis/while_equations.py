"""The two systems of equations that give a While program its meaning, and their solutions.

Commands are numbered in the order of the text. What a simple command or a test does to a state is
computed from its IR, by the same analysis that `check` uses.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Final, Literal, NamedTuple, TypeAlias, final

from chukji.analysis.numeric.flow import Shape
from chukji.analysis.numeric.translation import Translator
from chukji.analysis.while_states import solve, variables_in
from chukji.domains.lift import NonRelational
from chukji.domains.state import State
from chukji.domains.value import Value
from chukji.errors import InputError
from chukji.frontends.while_ import syntax
from chukji.frontends.while_.lowering import lower, variables_of
from chukji.solver.demand import DemandSolver, Lookup
from chukji.solver.iterates import Mark, iterate

Widening: TypeAlias = Literal["heads", "all", "none"]
_Transformer: TypeAlias = Callable[[State], State]
_InOutEquation: TypeAlias = Callable[[Sequence[State]], State]

_MOST_ELEMENTS: Final = 64
_MOST_ENTRIES: Final = 20_000


class Iterate(NamedTuple):
    round: int
    unknown: str
    value: State
    mark: Mark


class Entry(NamedTuple):
    """In the functional form, the unknown's value at this argument."""

    unknown: str
    argument: State | None
    value: State


class Solved(NamedTuple):
    method: str
    equations: list[str]
    iterates: list[Iterate]
    solution: list[Entry]
    #: False if the rounds ran out, so that `solution` has only the last iterates.
    is_stable: bool


@final
class System:
    def __init__(
        self, source: syntax.Source, start: State, guards: bool, widening: Widening, rounds: int
    ) -> None:
        self.commands = syntax.commands(source.body)
        self._source = source
        self._variables = variables_of(source)
        self._numbers = {command: number for number, command in enumerate(self.commands)}
        self._start = start
        self._guards = guards
        self._widening = widening
        self._rounds = rounds
        self._transformers: dict[tuple[syntax.Command, bool], _Transformer] = {}

    # What both forms are made of.

    def _effect(self, command: syntax.Command, outcome: bool = True) -> _Transformer:
        """That of a simple command; or, of an `if` or a `while`, the filter of its test."""
        if (command, outcome) not in self._transformers:
            simple = command
            if isinstance(command, syntax.If | syntax.While):
                test = command.condition if outcome else syntax.Not(command.span, command.condition)
                simple = syntax.Assume(command.span, test) if self._guards else syntax.Skip(command.span)
            function = lower(simple, self._variables)
            function.parameters = list(self._variables)
            shape = Shape(Translator(function, atomize=False).fragment())
            end = shape.graph.end
            self._transformers[command, outcome] = lambda state: solve(shape, state, [end])[end]
        return self._transformers[command, outcome]

    def _written(self, command: syntax.Command, memory: str, outcome: bool = True) -> str:
        """The text of `_effect`."""
        match command:
            case syntax.Assign():
                return f"{memory}[{command.name} ↦ {command.value.span.text}]"
            case syntax.Input():
                return f"{memory}[{command.name} ↦ ⊤]"
            case syntax.Assume() | syntax.Assert():
                return f"filter({command.condition.span.text}, {memory})"
            case syntax.If() | syntax.While() if self._guards:
                test = command.condition.span.text
                return f"filter({test if outcome else f'¬({test})'}, {memory})"
        return memory

    # The in/out form.

    def in_out(self) -> Solved:
        names: list[str] = []
        texts: list[str] = []
        terms: list[list[tuple[str, _Transformer]]] = []

        def define(name: str, *sources: tuple[str, syntax.Command | None, bool]) -> str:
            """The unknown is the join of some others, each after the effect of a command, if any."""
            names.append(name)
            parts = [self._written(by, other, outcome) if by else other for other, by, outcome in sources]
            texts.append(f"{name} = {' ⊔ '.join(parts)}")
            terms.append([(other, self._effect(by, way) if by else _same) for other, by, way in sources])
            return name

        def visit(command: syntax.Command, before: tuple[str, syntax.Command | None, bool]) -> str:
            number = self._numbers[command]
            entering, leaving = f"In{number}", f"Out{number}"
            if isinstance(command, syntax.While):
                define(entering, before, (f"Out{self._numbers[command.body]}", None, True))
                visit(command.body, (entering, command, True))
                return define(leaving, (entering, command, False))
            last = define(entering, before)
            if isinstance(command, syntax.If):
                then = visit(command.then, (entering, command, True))
                if command.otherwise is None:
                    return define(leaving, (then, None, True), (entering, command, False))
                otherwise = visit(command.otherwise, (entering, command, False))
                return define(leaving, (then, None, True), (otherwise, None, True))
            for part in syntax.parts(command):
                last = visit(part, (last, None, True))
            return define(leaving, (last, None if syntax.parts(command) else command, True))

        visit(self._source.body, ("start", None, True))
        index = {name: position for position, name in enumerate(names)}

        def evaluate(sources: list[tuple[str, _Transformer]], values: Sequence[State]) -> State:
            total = self._start.bottom()
            for other, effect in sources:
                total = total.join(effect(values[index[other]] if other in index else self._start))
            return total

        heads = [index[f"In{number}"] for number in self._loops()]
        points = {"heads": heads, "all": list(index.values()), "none": []}[self._widening]
        equations: list[_InOutEquation] = [partial(evaluate, sources) for sources in terms]
        result = iterate(equations, self._start.bottom(), set(points), self._rounds)
        return Solved(
            "in rounds from ⊥",
            texts,
            [Iterate(step.round, names[step.unknown], step.value, step.mark) for step in result.steps],
            [Entry(name, None, value) for name, value in zip(names, result.values, strict=True)],
            result.is_stable,
        )

    def _loops(self) -> list[int]:
        return [number for command, number in self._numbers.items() if isinstance(command, syntax.While)]

    # The functional form.

    def _apply(self, command: syntax.Command, lookup: Lookup[State], memory: State) -> State:
        def after(part: syntax.Command | None, state: State) -> State:
            return state if part is None else lookup(self._numbers[part], state)

        if isinstance(command, syntax.Sequence):
            for part in command.commands:
                memory = after(part, memory)
            return memory
        if not isinstance(command, syntax.If | syntax.While):
            return self._effect(command)(memory)
        true, false = self._effect(command)(memory), self._effect(command, False)(memory)
        if isinstance(command, syntax.If):
            return after(command.then, true).join(after(command.otherwise, false))
        return false.join(after(command, after(command.body, true)))

    def _applied(self, command: syntax.Command) -> str:
        """The text of `_apply`."""

        def after(part: syntax.Command | None, memory: str) -> str:
            return memory if part is None else f"X{self._numbers[part]}({memory})"

        true, false = self._written(command, "m"), self._written(command, "m", False)
        if isinstance(command, syntax.If):
            return f"{after(command.then, true)} ⊔ {after(command.otherwise, false)}"
        if isinstance(command, syntax.While):
            return f"{false} ⊔ {after(command, after(command.body, true))}"
        for part in syntax.parts(command):
            true = after(part, true)
        return true

    def _functional_equations(self) -> list[str]:
        return [f"X{number}(m) = {self._applied(command)}" for command, number in self._numbers.items()]

    def on_demand(self) -> Solved:
        is_finite = _elements(self._start) is not None
        points = {"heads": self._loops(), "all": list(self._numbers.values()), "none": []}[self._widening]
        equations = [partial(self._apply, command) for command in self.commands]
        solver = DemandSolver[State](equations, self._start.bottom(), None if is_finite else set(points))
        is_stable = solver.solve([(0, self._start)], self._rounds)
        names = [f"X{unknown}" for unknown in solver.unknowns]
        iterates = []
        for step in solver.steps:
            name, argument = names[step.unknown], solver.arguments[step.unknown]
            if step.is_argument and not is_finite:
                iterates.append(Iterate(step.round, f"m of {name}", step.value, step.mark))
            elif not step.is_argument:
                instance = f"{name}({argument if is_finite else 'm'})"
                iterates.append(Iterate(step.round, instance, step.value, step.mark))
        order = sorted(range(len(names)), key=solver.unknowns.__getitem__)
        return Solved(
            "on demand" if is_finite else "on demand, joining the arguments of each unknown",
            self._functional_equations(),
            iterates,
            [Entry(names[i], solver.arguments[i], solver.values[i]) for i in order],
            is_stable,
        )

    def tabulated(self) -> Solved:
        """Every unknown at every abstract memory but ⊥, where each is ⊥."""
        start, elements = self._start, _elements(self._start)
        if elements is None or not isinstance(start, NonRelational):
            raise InputError("--all needs a finite domain, such as sign")
        variables = [v for v in variables_in(self._source) if start.kind.describes_reals or not v.real]
        if len(elements) ** len(variables) * len(self.commands) > _MOST_ENTRIES:
            raise InputError(
                f"--all: {len(self.commands)} commands at {len(elements)}^{len(variables)} memories"
                f" are more than the limit of {_MOST_ENTRIES} entries"
            )
        memories: dict[tuple[int, ...], State] = {}
        for choice in product(range(len(elements)), repeat=len(variables)):
            state = start.top()
            for variable, position in zip(variables, choice, strict=True):
                state = state.with_value(variable, elements[position])
            memories[choice] = state
        entries = {key: row for row, key in enumerate(product(range(len(self.commands)), memories))}

        def evaluate(number: int, choice: tuple[int, ...], values: Sequence[State]) -> State:
            def lookup(unknown: int, memory: State) -> State:
                assert isinstance(memory, NonRelational)
                if memory.is_bottom:
                    return memory
                above = [[memory[variable] <= element for element in elements] for variable in variables]
                return values[entries[unknown, tuple(row.index(True) for row in above)]]

            return self._apply(self.commands[number], lookup, memories[choice])

        equations: list[_InOutEquation] = [partial(evaluate, *key) for key in entries]
        bottom: State = start.bottom()
        result = iterate(equations, bottom, (), self._rounds)
        rows = [
            Entry(f"X{n}", memories[m], value) for (n, m), value in zip(entries, result.values, strict=True)
        ]
        names = [f"{row.unknown}({row.argument})" for row in rows]
        iterates = [Iterate(step.round, names[step.unknown], step.value, step.mark) for step in result.steps]
        return Solved(
            "at every abstract memory", self._functional_equations(), iterates, rows, result.is_stable
        )


def _same(state: State) -> State:
    return state


def _elements(state: State) -> list[Value] | None:
    """If the domain of values is small and finite, all but ⊥, each after those below it."""
    if not isinstance(state, NonRelational):
        return None
    found: list[Value] = []
    waiting = [state.kind.top(), *map(state.kind.of, range(-_MOST_ELEMENTS, _MOST_ELEMENTS))]
    while waiting:
        value = waiting.pop()
        if not value.is_bottom and not any(value <= known <= value for known in found):
            waiting += [combined for known in found for combined in (value.join(known), value.meet(known))]
            found.append(value)
            if len(found) > _MOST_ELEMENTS:
                return None
    return sorted(found, key=lambda value: sum(other <= value for other in found))
