"""Checks: the operations that may fail."""

from __future__ import annotations

from typing import Final, final

from chukji.ir.source import Location

ASSERTION: Final = "assertion"
DIVISION_BY_ZERO: Final = "division-by-zero"
SIGNED_OVERFLOW: Final = "signed-overflow"
SHIFT: Final = "shift"
FLOAT_TO_INT: Final = "float-to-int"
NULL_DEREFERENCE: Final = "null-dereference"
OUT_OF_BOUNDS: Final = "out-of-bounds"
DANGLING_POINTER: Final = "dangling-pointer"
INVALID_FREE: Final = "invalid-free"
UNINITIALIZED: Final = "uninitialized"
INVALID_VALUE: Final = "invalid-value"
ARRAY_SIZE: Final = "array-size"
INVALID_WRITE: Final = "invalid-write"
INVALID_CALL: Final = "invalid-call"
POINTER_DIFFERENCE: Final = "pointer-difference"
LIBRARY_PRECONDITION: Final = "library-precondition"

UNSIGNED_OVERFLOW: Final = "unsigned-overflow"
NARROWING: Final = "narrowing"
FLOAT_NON_FINITE: Final = "float-non-finite"
MISALIGNED: Final = "misaligned"
POINTER_ARITHMETIC: Final = "pointer-arithmetic"

ON_REQUEST: Final = (UNSIGNED_OVERFLOW, NARROWING, FLOAT_NON_FINITE, MISALIGNED, POINTER_ARITHMETIC)


@final
class Check:
    """One thing that must hold at one place. Several instructions may share it, as copies of one operation.

    `subject` is the source text of the value in question (`head`, `a + b`, `p->next`), kept short.
    `container` is that of the array, for an index.
    """

    def __init__(
        self, kind: str, location: Location, function: str, subject: str = "", container: str = ""
    ) -> None:
        self.kind = kind
        self.location = location
        self.function = function
        self.subject = subject
        self.container = container
