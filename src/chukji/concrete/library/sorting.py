"""`qsort` and `bsearch`, which call back into the program."""

from __future__ import annotations

from functools import cmp_to_key, partial

from chukji.concrete.library.invocation import Invocation, model
from chukji.concrete.values import NULL, Pointer, advance, read_aggregate, write_aggregate


def _order(call: Invocation, compare: Pointer, left: Pointer, right: Pointer) -> int:
    return int(call.call_back(compare, call.target.int_, [left, right], [call.target.void_pointer] * 2) or 0)


@model("pzzp")
def qsort(call: Invocation, base: Pointer, count: int, size: int, compare: Pointer) -> None:
    call.access(base, count * size, writing=True)
    call.machine.spend(count)
    places = [advance(base, index * size) for index in range(count)]
    ordered = sorted(places, key=cmp_to_key(partial(_order, call, compare)))
    # The comparisons may have freed the array.
    call.access(base, count * size, writing=True)
    for place, element in zip(places, [read_aggregate(each, size) for each in ordered], strict=True):
        write_aggregate(place, element)


@model("ppzzp")
def bsearch(
    call: Invocation, key: Pointer, base: Pointer, count: int, size: int, compare: Pointer
) -> Pointer:
    call.access(base, count * size)
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        order = _order(call, compare, key, advance(base, middle * size))
        if order == 0:
            return advance(base, middle * size)
        low, high = (low, middle) if order < 0 else (middle + 1, high)
    return NULL
