"""Facts about this copy of the package."""

import os
from importlib.machinery import EXTENSION_SUFFIXES


def is_compiled() -> bool:
    package = os.path.dirname(__file__)
    return any(name.endswith(tuple(EXTENSION_SUFFIXES)) for _, _, names in os.walk(package) for name in names)
