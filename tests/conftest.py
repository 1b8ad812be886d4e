from pathlib import Path
from typing import NamedTuple

import pytest

from chukji.cli.execution import execute


class Ending(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True, scope="session")
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHUKJI_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files, given as {path: text or bytes}, in an empty working folder with an empty cache."""
    (tmp_path / "project" / ".git").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setenv("CHUKJI_CACHE", str(tmp_path / "cache"))

    def write_files(files):
        for name, content in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)

    return write_files


@pytest.fixture
def command(capfd):
    """Runs a `chukji` command line in this process."""

    def run(*arguments):
        return Ending(execute(list(map(str, arguments))), *capfd.readouterr())

    return run
