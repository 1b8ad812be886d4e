"""The content of a Fun plan as JSON data, and back. docs/fun-plans.md describes the layout."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final

from chukji.frontends.fun.reading import MAX_CHARACTERS
from chukji.frontends.fun.syntax import Shape
from chukji.sets import atoms, constraints, gates
from chukji.sets.atoms import Patterns, Shapes
from chukji.sets.constraints import Branch, Entry, Match, System, Variables
from chukji.sets.gates import Circuit, Gates, Row
from chukji.sets.integers import Integers
from chukji.sets.outline import Arm, Call, Outline
from chukji.sets.solver import Solver

_ATOMS: Final[dict[str, type]] = {
    "unit": atoms.Unit,
    "data": atoms.Data,
    "closure": atoms.Closure,
}
_CONSTRAINTS: Final[dict[str, type]] = {
    "atom": constraints.HasAtom,
    "integer": constraints.HasInteger,
    "include": constraints.Includes,
    "apply": constraints.Apply,
    "match": constraints.Match,
    "compute": constraints.Compute,
    "reach": constraints.Reach,
}
_GATES: Final[dict[str, type]] = {
    "all": gates.AllOf,
    "any": gates.AnyOf,
    "matches": gates.Matches,
    "inhabited": gates.IsInhabited,
    "compare": gates.Comparison,
    "root": gates.Root,
    "field": gates.Field,
    "position-join": gates.PositionJoin,
    "integers-at": gates.IntegersAt,
    "literal": gates.Literal,
    "arithmetic": gates.Arithmetic,
    "integer-join": gates.IntegerJoin,
    "atoms": gates.Atoms,
}
_TAGS: Final = {kind: tag for table in (_ATOMS, _CONSTRAINTS, _GATES) for tag, kind in table.items()}


def outline_to_data(outline: Outline) -> dict[str, Any]:
    return {**outline._asdict(), "functions": list(outline.functions.items())}


def outline_from_data(data: dict[str, Any]) -> Outline:
    calls, arms = [Call(*call) for call in data["calls"]], [Arm(*arm) for arm in data["arms"]]
    return Outline(
        data["file"], dict(data["inputs"]), dict(data["binders"]), dict(data["functions"]), calls, arms
    )


def deferred_to_data(least: Solver) -> dict[str, Any]:
    """Of the blocks already reached, only the constraints that still wait are kept."""
    system = least.system
    return {
        **_tables_to_data(system.variables, system.atoms, least.integers),
        "blocks": [
            [block, _tagged(listed)]
            for block, listed in system.blocks.items()
            if not least.atom_numbers(block)
        ],
        "entries": [[*key, *entry] for key, entry in system.entries.items()],
        "leaders": [
            [variable, leader] for variable, leader in enumerate(least.leaders) if leader != variable
        ],
        "state": [
            [variable, sorted(held), number, sorted(successors), _tagged(waiting)]
            for variable, (held, number, successors, waiting) in enumerate(
                zip(least.held, least.numbers, least.successors, least.waiting, strict=True)
            )
            if held or number or successors or waiting
        ],
    }


def deferred_from_data(data: dict[str, Any]) -> Solver:
    variables, table, integers = _tables_from_data(data)
    system = System(variables, atoms.ABSENT)
    system.atoms = table
    system.blocks = {block: _untagged(_CONSTRAINTS, listed) for block, listed in data["blocks"]}
    system.entries = {(closure, context): Entry(*entry) for closure, context, *entry in data["entries"]}
    least = Solver(system, integers)
    for variable, leader in data["leaders"]:
        least.leaders[variable] = leader
    for variable, held, number, successors, waiting in data["state"]:
        least.held[variable], least.numbers[variable] = frozenset(held), number
        least.successors[variable], least.waiting[variable] = (
            frozenset(successors),
            _untagged(_CONSTRAINTS, waiting),
        )
    return least.freeze()


def sliced_to_data(circuit: Circuit) -> dict[str, Any]:
    distinct: dict[Row, int] = {}
    row_of = [distinct.setdefault(row, len(distinct)) for row in circuit.rows]
    return {
        **_tables_to_data(circuit.variables, circuit.atoms, circuit.integers),
        "gates": _tagged(circuit.gates),
        "rows": list(distinct),
        "row_of": row_of,
    }


def sliced_from_data(data: dict[str, Any]) -> Circuit:
    variables, table, integers = _tables_from_data(data)
    stored = Gates()
    stored[:] = _untagged(_GATES, data["gates"])
    rows = [Row(*row) for row in data["rows"]]
    return Circuit(stored, [rows[index] for index in data["row_of"]], table, variables, integers)


def _tables_to_data(variables: Variables, table: list[atoms.Atom], integers: Integers) -> dict[str, Any]:
    return {
        "nodes": variables.node_count,
        "variables": variables.further,
        "contexts": variables.contexts,
        "atoms": _tagged(table),
        "integers": integers.to_data(),
    }


def _tables_from_data(data: dict[str, Any]) -> tuple[Variables, list[atoms.Atom], Integers]:
    if not 0 < data["nodes"] <= MAX_CHARACTERS * 2:
        raise ValueError("no program has that many nodes")
    variables = Variables(data["nodes"])
    variables.further = [(node, context) for node, context in data["variables"]]
    variables.contexts = [tuple(sites) for sites in data["contexts"]]
    return variables, _untagged(_ATOMS, data["atoms"]), Integers.from_data(data["integers"])


def _tagged(records: Iterable[tuple[Any, ...]]) -> list[list[Any]]:
    return [
        [_TAGS[type(record)], *(field.shapes if isinstance(field, Patterns) else field for field in record)]
        for record in records
    ]


def _untagged(kinds: dict[str, type], stored: list[list[Any]]) -> list[Any]:
    records = []
    for tag, *fields in stored:
        record = kinds[tag](*map(_frozen, fields))
        if isinstance(record, Match):
            branches = tuple(Branch(*branch) for branch in record.branches)
            record = record._replace(patterns=Patterns(_shapes(fields[2])), branches=branches)
        elif isinstance(record, gates.Matches | gates.Field):
            record = record._replace(shapes=_shapes(fields[1]))
        records.append(record)
    return records


def _frozen(field: Any) -> Any:
    return tuple(map(_frozen, field)) if isinstance(field, list) else field


def _shapes(stored: list[Any]) -> Shapes:
    return tuple(None if shape is None else Shape(*shape) for shape in stored)
