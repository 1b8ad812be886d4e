"""Facts about this copy of the package."""

import os

VERSION = "0.1.0"


def is_compiled() -> bool:
    from importlib.machinery import EXTENSION_SUFFIXES

    package = os.path.dirname(__file__)
    return any(name.endswith(tuple(EXTENSION_SUFFIXES)) for _, _, names in os.walk(package) for name in names)
