"""Weak topological orders (Bourdoncle, "Efficient chaotic iteration strategies with widenings", 1993)."""

from __future__ import annotations

from typing import final


@final
class Component:
    """A single node, or a cycle: its head, through which every turn passes, and the order of the rest."""

    def __init__(self, head: int, body: list[Component] | None = None) -> None:
        self.head = head
        self.body = body
        #: Whether a cycle may also be entered elsewhere than at its head.
        self.has_side_entries = True

    def nodes(self) -> list[int]:
        found = [self.head]
        for part in self.body or ():
            found.extend(part.nodes())
        return found


def weak_topological_order(successors: list[list[int]], entry: int = 0) -> list[Component]:
    """The nodes that the entry reaches, each after its predecessors except along a cycle."""
    return _decompose(successors, [entry], set(range(len(successors))))


def _decompose(successors: list[list[int]], roots: list[int], inside: set[int]) -> list[Component]:
    order = []
    for members in strongly_connected(successors, roots, inside):
        head = members[0]
        if len(members) == 1 and head not in successors[head]:
            order.append(Component(head))
        else:
            order.append(Component(head, _decompose(successors, successors[head], set(members[1:]))))
    return order


def strongly_connected(successors: list[list[int]], roots: list[int], inside: set[int]) -> list[list[int]]:
    """Tarjan's components within `inside`, in topological order, each starting at its first node reached.

    It keeps its own stack, since a long function is a long path.
    """
    number: dict[int, int] = {}
    lowest: dict[int, int] = {}
    unfinished: list[int] = []
    components: list[list[int]] = []
    done = len(successors) + 1
    for root in reversed(roots):
        if root not in inside or root in number:
            continue
        path = [root]
        left = [len(successors[root])]
        starts = [len(unfinished)]
        number[root] = lowest[root] = len(number)
        unfinished.append(root)
        while path:
            node = path[-1]
            if left[-1]:
                # The last successor is visited first, so that the first comes first in the order.
                left[-1] -= 1
                child = successors[node][left[-1]]
                if child in number:
                    lowest[node] = min(lowest[node], number[child])
                elif child in inside:
                    number[child] = lowest[child] = len(number)
                    path.append(child)
                    left.append(len(successors[child]))
                    starts.append(len(unfinished))
                    unfinished.append(child)
                continue
            path.pop()
            left.pop()
            start = starts.pop()
            if lowest[node] == number[node]:
                members = unfinished[start:]
                del unfinished[start:]
                for member in members:
                    number[member] = done
                components.append(members)
            else:
                lowest[path[-1]] = min(lowest[path[-1]], lowest[node])
    components.reverse()
    return components
