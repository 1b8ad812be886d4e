"""Strongly connected components (Tarjan, 1972), without recursion."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator


def components(roots: Iterable[int], successors: Callable[[int], Iterable[int]]) -> Iterator[list[int]]:
    """Each comes after all those that it leads to. In each, a vertex comes before the one it was found by."""
    finished = 1 << 60
    lowest: dict[int, int] = {}
    open_vertices: list[int] = []
    for root in roots:
        if root in lowest:
            continue
        lowest[root] = len(lowest)
        path = [(root, lowest[root], len(open_vertices), iter(successors(root)))]
        while path:
            vertex, index, height, remaining = path[-1]
            for successor in remaining:
                found = lowest.get(successor)
                if found is None:
                    found = lowest[successor] = len(lowest)
                    path.append((successor, found, len(open_vertices), iter(successors(successor))))
                    break
                if found < lowest[vertex]:
                    lowest[vertex] = found
            else:
                path.pop()
                open_vertices.append(vertex)
                if lowest[vertex] == index:
                    component = open_vertices[height:]
                    del open_vertices[height:]
                    for member in component:
                        lowest[member] = finished
                    yield component
                elif lowest[vertex] < lowest[path[-1][0]]:
                    lowest[path[-1][0]] = lowest[vertex]


def reachable(roots: Iterable[int], successors: Callable[[int], Iterable[int]]) -> list[int]:
    """In breadth-first order."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for vertex in found:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found
