"""Slicing: the part of a numeric program on which reaching some nodes depends.

Dropping a guard only adds executions, so the choice of guards bears on precision alone.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Final, final

from chukji.analysis.numeric.budget import Budget
from chukji.analysis.numeric.graph import Action, Definition, Discard, Graph, Havoc
from chukji.domains.expr import Var
from chukji.ir.checks import ASSERTION
from chukji.solver.order import Component, weak_topological_order

#: Stands for the place where an execution has missed every target for good.
_GONE: Final = -1


def reachable(edges: list[list[int]], roots: Iterable[int]) -> set[int]:
    found = set(roots)
    waiting = list(found)
    while waiting:
        for node in edges[waiting.pop()]:
            if node not in found:
                found.add(node)
                waiting.append(node)
    return found


def cycles(order: list[Component]) -> list[Component]:
    return [cycle for part in order if part.body is not None for cycle in (part, *cycles(part.body))]


def sliced(graph: Graph, targets: Collection[int], budget: Budget, observed: Collection[Var] = ()) -> Graph:
    """A graph that reaches a target whenever this one does, with the same values of the observed variables.

    The heads of its cycles have no actions.
    """
    slicer = _Slicer(graph, targets, observed)
    while slicer.find_live() | slicer.find_deciding():
        budget.spend(len(slicer.backwards) // 2)
    return with_plain_heads(slicer.result())


def with_plain_heads(graph: Graph) -> Graph:
    """Moves the actions out of each head, so that it is one point to both directions of analysis."""
    for cycle in cycles(weak_topological_order(graph.successors)):
        head = cycle.head
        if graph.actions[head]:
            rest = graph.add_node()
            graph.actions[rest], graph.actions[head] = graph.actions[head], []
            graph.successors[rest], graph.successors[head] = graph.successors[head], [rest]
    return graph


@final
class _Slicer:
    def __init__(self, graph: Graph, targets: Collection[int], observed: Collection[Var]) -> None:
        self.observed = observed
        self.graph = graph
        self.targets = set(targets)
        self.predecessors = graph.predecessors()
        useful = reachable(self.predecessors, targets)
        order = [node for part in weak_topological_order(graph.successors) for node in part.nodes()]
        self.backwards = [node for node in reversed(order) if node in useful]
        self.live: dict[int, set[Var]] = {node: set() for node in self.backwards}
        self.kept: dict[int, list[Action]] = {}
        #: The branches whose outcome decides what is executed next, of all that matters.
        self.deciding: set[int] = set()

    def matters(self, node: int) -> bool:
        return node in self.deciding or node in self.targets or bool(self.kept.get(node))

    def live_after(self, node: int) -> set[Var]:
        return set(self.observed if node in self.targets else ()).union(
            *[self.live.get(successor, ()) for successor in self.graph.successors[node]]
        )

    def find_live(self) -> bool:
        """One backward pass of strong liveness. Tells whether it found more."""
        changed = False
        for node in self.backwards:
            live, kept = self.live_after(node), []
            for action in reversed(self.graph.actions[node]):
                if self.is_needed(action, node, live):
                    kept.append(action)
                    if isinstance(action, Definition):
                        live.discard(action.target)
                    live.update(action.reads)
            changed |= not live <= self.live[node] or len(kept) > len(self.kept.get(node, ()))
            self.live[node] |= live
            self.kept[node] = kept[::-1]
        return changed

    def is_needed(self, action: Action, node: int, live: set[Var]) -> bool:
        if isinstance(action, Definition):
            return action.target in live
        if isinstance(action, Discard):
            return False
        if live.issuperset(action.reads):
            return True
        branch = next(iter(self.predecessors[node]), node)
        if len(self.graph.successors[branch]) > 1 and branch not in self.deciding:
            # A test of a value that has just been chosen is what defines it, as in a summary.
            return not live.isdisjoint(self.inputs_of(branch).intersection(action.reads))
        # A test of inputs that are never seen again goes either way.
        return not (live.isdisjoint(action.reads) and self.inputs_of(branch).issuperset(action.reads))

    def inputs_of(self, node: int) -> set[Var]:
        """The temporaries to which the node gives any value."""
        found: set[Var] = set()
        for action in self.graph.actions[node]:
            if isinstance(action, Havoc) and action.target in self.graph.temporaries:
                found.add(action.target)
            elif isinstance(action, Definition):
                found.difference_update((action.target, *action.reads))
        return found

    def find_deciding(self) -> bool:
        """Control dependence, by following each node to the next one that matters."""
        known = len(self.deciding)
        following: dict[int, int] = {}
        changed = True
        while changed:
            changed = False
            for node in self.backwards:
                ahead = {self.outcome(successor, following) for successor in self.graph.successors[node]}
                ahead.discard(None)
                # The other way may lead to the same target only by going round a loop.
                if len(ahead) > 1 or (len(self.graph.successors[node]) > 1 and ahead & self.targets):
                    self.deciding.add(node)
                first = node if self.matters(node) else next(iter(ahead), None)
                if first is not None and node not in following:
                    following[node] = first
                    changed = True
        return len(self.deciding) > known

    def outcome(self, node: int, following: dict[int, int]) -> int | None:
        if node in self.live:
            return following.get(node)
        # That an assertion has passed may be a lemma. That an operation has, seldom is.
        checks = [self.graph.failures.get(successor) for successor in self.graph.successors[node]]
        return None if any(check is not None and check.kind != ASSERTION for check in checks) else _GONE

    def result(self) -> Graph:
        graph = self.graph
        actions: list[list[Action]] = [[] for _ in graph.actions]
        successors: list[list[int]] = [[] for _ in graph.actions]
        staying = [node for node in reversed(self.backwards) if node == 0 or self.matters(node)]
        for node in staying:
            successors[node] = self.next_staying(node)
        result = graph.rewired(actions, successors)
        arrivals = result.predecessors()
        # What a state may still mention when it leaves each node.
        held: dict[int, set[Var]] = {}
        for node in staying:
            held[node] = self.live[node].union(*[held.get(source, ()) for source in arrivals[node]])
            held[node].update(action.target for action in self.kept[node] if isinstance(action, Definition))
            dead = held[node] - self.live_after(node)
            if all(len(arrivals[successor]) == 1 for successor in successors[node]):
                # The range of a dead variable may still bound others, so it stays until paths meet.
                dead &= graph.temporaries
            held[node] -= dead
            actions[node] = self.kept[node]
            if dead and successors[node]:
                actions[node].append(Discard(tuple(sorted(dead, key=Var.order))))
        return result

    def next_staying(self, node: int) -> list[int]:
        found = []
        seen = set()
        waiting = self.graph.successors[node][::-1]
        while waiting:
            next = waiting.pop()
            if next in self.live and next not in seen:
                seen.add(next)
                if self.matters(next):
                    found.append(next)
                else:
                    waiting += self.graph.successors[next][::-1]
        return found
