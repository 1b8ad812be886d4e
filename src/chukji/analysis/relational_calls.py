"""How relations go into a call and come back from it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from chukji.analysis import measures, recursion
from chukji.analysis.forms import between
from chukji.analysis.routine import RESULT, Invocation, Outcome, Routine
from chukji.domains.expr import Expr, Var
from chukji.memory.integers import Int
from chukji.memory.objects import Object
from chukji.memory.relations import (
    ANYWHERE,
    CELL,
    FILLED,
    LENGTH,
    ROOM,
    SLOT,
    Relations,
    interval_of,
    number_in,
    slot_shape,
    slot_variables,
)
from chukji.memory.shapes import INTEGER, POINTER, Shape
from chukji.memory.state import Register, State
from chukji.memory.values import METER, Value

if TYPE_CHECKING:
    from chukji.analysis.relational import Relational

_RETURNED: Final = Var("returned")
#: The work of a call that is simply repeated, in a pass that otherwise prefers summaries.
_CHEAP: Final = 1500


def argument(position: int) -> Var:
    """An integer argument of the call being made, or the offset of a pointer."""
    return Var(f"argument{position}")


@final
class RelationalCalls:
    def __init__(self, words: Relational) -> None:
        self.words = words
        #: How many arguments of the call being made have variables; -1 if it is not the program's own call.
        self.arguments = -1
        self._shapes: list[Shape] = []
        #: The most work that a call of each function has taken.
        self._costs: dict[Routine, int] = {}

    def _argument_variables(self, count: int) -> list[Var]:
        return self.words.with_measures([argument(position) for position in range(count)])

    def pass_arguments(self, state: State, call: Invocation, arguments: list[Value]) -> bool:
        """Give each argument its variable, and tighten its value."""
        forms = self.words.forms(state)
        if forms is None:
            return True
        for position, term in enumerate(call.arguments):
            form = forms.of(term)
            value = self.words.tightened(forms, term, form)
            if value is None:
                return False
            arguments[position] = value
            if form is not None:
                forms.numeric = forms.numeric.assign(argument(position), form)
            measures.carry(forms, term, argument(position))
        forms.numeric = forms.relations.without_dead(forms.numeric, call.live)
        forms.relations = forms.relations.within(None)
        return forms.keep(forms.numeric)

    def expect(self, shapes: list[Shape]) -> None:
        """A function is about to be called, with variables for some of its arguments."""
        self.arguments = len(shapes)
        self._shapes = shapes

    def returns(self, state: State, form: Expr) -> None:
        """For a library model: the form of its integer result, or of the offset of its pointer."""
        relations = state.relations
        if relations is not None:
            state.relations = relations.updated(relations.numeric.assign(_RETURNED, form))

    def resume(self, state: State, routine: Routine) -> None:
        """A call has ended, and the registers are those of the function that made it again."""
        if state.relations is not None:
            state.relations = state.relations.within(routine)

    def receive(self, state: State, call: Invocation, routine: Routine, same_shape: bool) -> bool:
        words = self.words
        relations = state.relations
        if relations is None:
            return True
        numeric = relations.numeric.forget(*self._argument_variables(len(call.arguments)))
        target = call.target
        if target is not None:
            numeric = numeric.forget(*words.with_measures(slot_variables(words, routine, target.slot)))
            if same_shape and number_in(state.registers[target.slot], target.shape.kind) is not None:
                variable = words.slot(relations, target)
                numeric = words.renamed(numeric, {_RETURNED: variable})
                known = state.registers[target.slot]
                if words.is_exact and isinstance(known, Int):
                    numeric = between(numeric, variable, interval_of(known, ANYWHERE))
        state.relations = relations.updated(numeric.forget(*words.with_measures([_RETURNED])))
        words.charge()
        return not numeric.is_bottom

    def follows(self, routine: Routine) -> bool:
        run = self.words.run
        return routine.key in run.strategy.focus and run.affords_extra(routine)

    def call(self, routine: Routine, state: State, arguments: list[Value], call: Invocation) -> list[Outcome]:
        """Relations go into the functions in focus. Other calls end only those of what they write."""
        started = METER.work
        outcomes = self._call(routine, state, arguments, call)
        self._costs[routine] = max(METER.work - started, self._costs.get(routine, 0))
        return outcomes

    def _call(
        self, routine: Routine, state: State, arguments: list[Value], call: Invocation
    ) -> list[Outcome]:
        run = self.words.run
        relations = state.relations
        outer = run.world.begin_footprint()
        follows = relations is not None and self.arguments >= 0 and self.follows(routine)
        if follows and recursion.takes_in(run, routine):
            outcomes = recursion.call(run, routine, state, arguments)
        elif follows and not recursion.concerns(run, routine) and self._is_worth_following(routine, state):
            outcomes = run.caller.call_body(routine, state, arguments)
        else:
            state.relations = None
            outcomes = run.caller.call_routine(routine, state, arguments, call)
        written = run.world.end_footprint(outer).written
        lacking = [outcome for outcome in outcomes if outcome.state.relations is None]
        if relations is not None and lacking:
            relations = _unaffected(relations, written, lacking)
            for outcome in lacking:
                outcome.state.relations = relations
        return outcomes

    def _is_worth_following(self, routine: Routine, state: State) -> bool:
        """A call without relations can be summarized, and the function then starts its own."""
        run = self.words.run
        if not run.is_library and not run.recursions:
            return True
        if self._costs.get(routine, 0) < _CHEAP:
            return True
        numeric = self.words.top if state.relations is None else state.relations.numeric
        if any(len(numeric.neighbours([each])) > 1 for each in self._argument_variables(self.arguments)):
            return True
        visible = [each for each in numeric.variables if self._is_in_memory(each)]
        if any(self.words.meanings[each].kind == ROOM for each in visible):
            return True
        return any(len(set(visible).intersection(numeric.neighbours([each]))) > 1 for each in visible)

    def _is_in_memory(self, variable: Var) -> bool:
        """Whether it means the same in any call: it belongs to an object, and has no history."""
        meaning = self.words.meanings.get(variable)
        return (
            meaning is not None
            and isinstance(meaning.owner, Object)
            and meaning.kind != FILLED
            and meaning.kind != LENGTH
        )

    def hand_over(self, state: State, routine: Routine, locals_: list[Object]) -> None:
        """Keep what an entry of a recursion can share with others: the arguments, and memory."""
        relations = state.relations
        if relations is None:
            return
        words = self.words
        shapes = zip(self._shapes[: max(self.arguments, 0)], routine.parameter_shapes, strict=False)
        kept = {argument(position) for position, (given, own) in enumerate(shapes) if given is own}
        gone = [
            each
            for each in relations.numeric.variables
            if each not in kept and (not self._is_in_memory(each) or words.meanings[each].owner in locals_)
        ]
        state.relations = Relations(words, relations.numeric.forget(*gone), None, {})

    def take_back(self, state: State, end: Outcome, written: dict[int, Object]) -> None:
        """The caller's relations are those that the recursion has left alone, and those of its exit."""
        if state.relations is None:
            return
        words = self.words
        relations = _unaffected(state.relations, written, [end])
        if end.state.relations is not None and end.jump is None:
            found = end.state.relations.numeric
            gone = [
                each
                for each in found.variables
                if each is not _RETURNED and not self._carries_over(each, written)
            ]
            relations = relations.updated(relations.numeric.meet(found.forget(*gone)))
            words.charge()
        state.relations = relations

    def _carries_over(self, variable: Var, written: dict[int, Object]) -> bool:
        """Caller and exit may each have made up a value for what does not exist, and these need not agree."""
        if not self._is_in_memory(variable) or variable in self.words.invented:
            return False
        meaning = self.words.meanings[variable]
        return meaning.kind != ROOM or (isinstance(meaning.owner, Object) and meaning.owner.key in written)

    def enter(self, state: State, routine: Routine) -> None:
        """The parameters have their values."""
        words = self.words
        relations = state.relations
        renaming: dict[Var, Var] = {}
        if relations is None:
            relations = Relations(words, words.top, routine, {})
        else:
            for position, parameter in enumerate(routine.parameters[: max(self.arguments, 0)]):
                shape = routine.parameter_shapes[position]
                if shape is self._shapes[position] and (shape.kind == INTEGER or shape.kind == POINTER):
                    if isinstance(parameter, Register):
                        renaming[argument(position)] = words.variable(
                            SLOT, routine, parameter.slot, slot_shape(shape)
                        )
                    else:
                        renaming[argument(position)] = words.variable(CELL, parameter.current, 0, shape)
        numeric = words.renamed(relations.numeric, renaming)
        numeric = numeric.forget(*self._argument_variables(self.arguments))
        state.relations = relations.within(routine).updated(numeric)
        if words.is_exact:
            slots = [
                words.slot(state.relations, each) for each in routine.parameters if isinstance(each, Register)
            ]
            state.relations = state.relations.updated(
                state.relations.informed(state, numeric, slots, ANYWHERE)
            )

    def leave(self, state: State, routine: Routine, jumps: bool) -> None:
        words = self.words
        relations = state.relations
        if relations is None:
            return
        numeric = relations.numeric
        if routine.result is not None and not jumps:
            result = words.variable(SLOT, routine, RESULT, slot_shape(routine.result.shape))
            numeric = words.renamed(numeric, {result: _RETURNED})
        own = [
            each
            for each in numeric.variables
            if each in words.meanings and words.meanings[each].owner is routine
        ]
        state.relations = relations.within(None).updated(numeric.forget(*own))


def _unaffected(relations: Relations, written: dict[int, Object], outcomes: list[Outcome]) -> Relations:
    for target in written.values():
        relations = relations.overwritten(target, 0, -1 if _is_replaced(target, outcomes) else ANYWHERE)
    return relations


def _is_replaced(target: Object, outcomes: list[Outcome]) -> bool:
    """Whether it may have another size: it is gone, or an allocation may have made it anew."""
    for outcome in outcomes:
        moves = outcome.state.moves
        if outcome.state.table.get(target.key) is None or (moves is not None and target in moves):
            return True
    return False
