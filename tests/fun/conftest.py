from pathlib import Path

import pytest


@pytest.fixture
def example():
    return lambda name: Path(__file__).parents[2] / "examples" / "fun" / f"{name}.fun"


@pytest.fixture
def program(tmp_path):
    """Writes a Fun program, and gives its path."""

    def write(text):
        path = tmp_path / "program.fun"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return path

    return write
