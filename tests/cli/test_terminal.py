import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

PROGRAM = "from chukji.cli import console, main; console._FIRST_DRAWN_AFTER = 0; main()"
CODE = "int f(int n) { return 1 / n; } // \x1b]0;title\x07\nint g(void) { return 0; }\n"


def on_terminal(**environment):
    screen, terminal = pty.openpty()
    line = [sys.executable, "-c", PROGRAM, "check", "a.c", "--entry", "f,g", "--effort", "low"]
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **environment}
    with subprocess.Popen(line, stdout=terminal, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # That is how Linux says that the other end is closed.
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode()


@pytest.fixture(autouse=True)
def _source(write):
    write({"a.c": CODE})


def test_a_terminal_gets_colour_and_a_bar_that_is_erased():
    progress, _, report = on_terminal().rpartition("\r\x1b[K")
    assert "[" in progress and ".]" in progress
    assert "\x1b[1;33malarm:\x1b[0m" in report
    assert r"\x1b]0;title\x07" in report and "\x07" not in report


def test_no_color_is_honoured():
    assert "alarm: divisor may be zero" in on_terminal(NO_COLOR="1")


def test_a_pipe_gets_plain_text(command):
    _, out, err = command("check", "a.c", "--entry", "f")
    assert "alarm:" in out and "\x1b" not in out and err == ""
