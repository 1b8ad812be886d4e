"""Where a string ends, when its bytes do not say (after Journault, Miné and Ouadjaout, SAS 2018)."""

from __future__ import annotations

from typing import Final, final

#: As a `start`, it claims that no byte is initialized.
NOWHERE: Final = 1 << 70


@final
class Terminator:
    """Some byte of the object from `low` to `high` is 0, and those from `start` up to it are initialized."""

    def __init__(self, start: int, low: int, high: int, is_last: bool = False) -> None:
        self.start = start
        self.low = low
        self.high = high
        #: That byte is the object's last, so every pointer into the object points to a string.
        self.is_last = is_last

    def after_write(self, bit: int, end: int, is_zero: bool, is_defined: bool) -> Terminator | None:
        """What is left of it when any of these bits may have been written."""
        if is_zero or bit >= 8 * (self.high + 1) or bit >= end:
            return self
        if end > 8 * self.low:
            return None
        if is_defined or end <= 8 * self.start:
            return self
        return Terminator((end + 7) // 8, self.low, self.high, self.is_last)

    def join(self, other: Terminator) -> Terminator:
        low, high = min(self.low, other.low), max(self.high, other.high)
        joined = Terminator(max(self.start, other.start), low, high, self.is_last and other.is_last)
        return self if same(self, joined) else joined

    def widen(self, other: Terminator, size: int) -> Terminator:
        joined = self.join(other)
        if joined is self:
            return self
        start = self.start if joined.start == self.start else NOWHERE
        low = self.low if joined.low == self.low else start if start <= joined.low else 0
        high = self.high if joined.high == self.high else max(size - 1, joined.high)
        return Terminator(start, low, high, joined.is_last)


def same(left: Terminator | None, right: Terminator | None) -> bool:
    if left is None or right is None:
        return left is right
    alike = left.start == right.start and left.is_last == right.is_last
    return alike and left.low == right.low and left.high == right.high
