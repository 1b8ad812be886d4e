"""What all abstract values share."""

from __future__ import annotations

from typing import Final, final


class Value:
    """A non-empty set of machine values. The empty set is `None` wherever it can arise."""

    def same(self, other: Value) -> bool:
        return self is other


@final
class Undefined(Value):
    """Possibly uninitialized, and otherwise `value`."""

    def __init__(self, value: Value | None) -> None:
        self.value = value

    def __repr__(self) -> str:
        return "uninitialized" if self.value is None else f"{self.value!r} or uninitialized"

    def same(self, other: Value) -> bool:
        if not isinstance(other, Undefined):
            return False
        if self.value is None or other.value is None:
            return self.value is other.value
        return self.value.same(other.value)


UNINITIALIZED: Final = Undefined(None)


@final
class Meter:
    """Counts work, so that budgets give the same results on every machine."""

    def __init__(self) -> None:
        self.work = 0


METER: Final = Meter()
