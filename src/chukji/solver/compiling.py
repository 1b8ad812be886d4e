"""mypyc's marker for classes, without its package at run time."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr
else:

    def mypyc_attr(**_options):
        return lambda marked: marked


__all__ = ["mypyc_attr"]
