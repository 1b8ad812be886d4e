import pytest


@pytest.fixture
def program(tmp_path):
    """Writes a While program, and gives its path."""

    def write(text):
        path = tmp_path / "program.while"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write
