"""What the parameters of a library's function evidently ask of its callers."""

from __future__ import annotations

import re
from typing import Final

from chukji.ir.expressions import Compare, Constant, Expression, Read, Variable
from chukji.ir.instructions import Assign, Branch, Return
from chukji.ir.program import Function, Program
from chukji.ir.types import FunctionType, IntType, PointerType, RecordType, Type, VoidType

_LENGTH: Final = (
    r"(?i)(len|length|size|sz|count|cnt|capacity|bytes)_*\d*$|^_*(n|nmemb|nb|num|n_\w+|num_?\w+|size\w+)$"
)


def is_byte(type: Type) -> bool:
    return isinstance(type, VoidType) or (isinstance(type, IntType) and type.size == 1 and not type.is_bool)


def completed(program: Program, type: Type) -> Type:
    """A record that one file leaves incomplete, as a handle, is the one that the others' functions take."""
    if isinstance(type, RecordType) and not type.fields and type.name:
        for function in program.functions.values():
            for parameter in function.parameters:
                other = parameter.type.target if isinstance(parameter.type, PointerType) else None
                if isinstance(other, RecordType) and other.fields and other.name == type.name:
                    return other
    return type


def lengths_of(function: Function) -> dict[int, int]:
    """For each pointer to an array, the position of the parameter that says how many elements it has.

    It is the one that is named after the pointer. Otherwise pointers that are followed by lengths
    pair off with them in order, or all share the only one.
    """
    parameters = function.parameters
    lengths = [
        position
        for position, each in enumerate(parameters)
        if isinstance(each.type, IntType) and not each.type.is_bool and re.search(_LENGTH, each.name)
    ]
    found: dict[int, int] = {}
    waiting: list[int] = []
    for position, parameter in enumerate(parameters):
        element = parameter.type.target if isinstance(parameter.type, PointerType) else None
        if element is not None and not isinstance(element, FunctionType):
            named = [each for each in lengths if _is_named_after(parameters[each].name, parameter.name)]
            if named:
                found[position] = named[0]
    for position, parameter in enumerate(parameters):
        type = parameter.type
        if isinstance(type, PointerType) and not isinstance(type.target, FunctionType | RecordType):
            waiting += [] if position in found else [position]
        elif position in lengths and position not in found.values() and waiting:
            if position + 1 in lengths and position + 1 not in found.values() and len(waiting) > 1:
                found[waiting.pop(-2)] = position
            else:
                last = parameters[waiting[-1]].type
                found.update({each: position for each in waiting if _are_alike(parameters[each].type, last)})
                waiting = []
        elif position not in lengths:
            waiting = []
    return found


def _are_alike(first: Type, second: Type) -> bool:
    if not isinstance(first, PointerType) or not isinstance(second, PointerType):
        return False
    return first.target.size == second.target.size


def _is_named_after(length: str, pointer: str) -> bool:
    stem = re.sub(r"(?i)_*(buffer|buf|ptr|data)$", "", pointer).lower() or pointer.lower()
    return len(stem) > 2 and stem in length.lower()


def tested_for_null(function: Function) -> set[Variable]:
    """The variables that the function itself compares with 0."""
    tested: set[Variable] = set()
    for block in function.blocks:
        end = block.terminator
        values: list[Expression | None] = [
            each.value for each in block.instructions if isinstance(each, Assign)
        ]
        values.append(
            end.condition if isinstance(end, Branch) else end.value if isinstance(end, Return) else None
        )
        if isinstance(end, Branch) and isinstance(end.condition, Read):
            tested.add(end.condition.variable)
        for value in values:
            if isinstance(value, Compare):
                for one, other in ((value.left, value.right), (value.right, value.left)):
                    if isinstance(one, Read) and isinstance(other, Constant) and other.value == 0:
                        tested.add(one.variable)
    return tested


def allocator_like(name: str, type: FunctionType) -> str | None:
    """The standard function that a callback of this name and type evidently replaces.

    But for `realloc`, it may first take a context of the caller's.
    """
    kinds = "".join(["p" if isinstance(each, PointerType) else "i" for each in type.parameters or []])
    name = name.lower()
    if isinstance(type.result, PointerType) and "realloc" in name:
        return "realloc" if kinds == "pi" else None
    if isinstance(type.result, PointerType) and "alloc" in name and re.fullmatch("p?ii?", kinds):
        return "calloc" if "calloc" in name else "malloc"
    if isinstance(type.result, VoidType) and re.fullmatch("p?p", kinds) and re.search("free|dealloc", name):
        return "free"
    return None
