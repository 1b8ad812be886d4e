"""The objects of static storage as a run finds them. Initializers are evaluated once, for all runs."""

from __future__ import annotations

import re

from chukji.concrete.expressions import Evaluator
from chukji.concrete.library.runtime import Runtime
from chukji.concrete.machine import Frame, Machine, new_region
from chukji.concrete.memory import Storer
from chukji.ir.instructions import Input
from chukji.ir.types import Type


class Image:
    def __init__(self, machine: Machine, evaluator: Evaluator) -> None:
        self._machine = machine
        for variable, region in machine.statics.items():
            fresh = new_region(variable.name, variable.size, zeroed=True)
            region.data, region.unset = fresh.data, fresh.unset
            region.writable = not variable.is_constant
        nowhere = Frame(next(iter(machine.program.functions.values())), None)
        storers: dict[tuple[Type, int], Storer] = {}
        for variable, region in machine.statics.items():
            for bit, value in variable.initializer or ():
                key = (value.type, bit % 8)
                if key not in storers:
                    storers[key] = machine.memory.storer(*key)
                storers[key]((region, bit // 8), evaluator.value(value)(nowhere))
        if undefined := {variable.name for variable in machine.statics if variable.initializer is None}:
            blocks = (block for function in machine.program.functions.values() for block in function.blocks)
            reads = (each.name for block in blocks for each in block.instructions if isinstance(each, Input))
            machine.read_anew = {name for name in reads if re.split(r"[.[]", name)[0] in undefined}
        # Every run then finds these at the same addresses, whatever the runs before it did.
        machine.memory.keep_placement()
        self._contents = [
            (region, bytes(region.data), dict(region.pointers))
            for variable, region in machine.statics.items()
            if region.writable or variable.initializer is None
        ]

    def restore(self, runtime: Runtime) -> None:
        for region, data, pointers in self._contents:
            region.data, region.unset, region.pointers = bytearray(data), bytearray(len(data)), dict(pointers)
        for variable, region in self._machine.statics.items():
            if variable.initializer is None and not runtime.define(variable, (region, 0)):
                self._machine.fill((region, 0), variable.name, variable.type)
