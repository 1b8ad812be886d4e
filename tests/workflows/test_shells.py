import os
import pty
import subprocess

import pytest

CASES = [
    ("chukji inva", "invariants"),
    ("chukji check --eff", "--effort"),
    ("chukji check --effort hi", "high"),
]


@pytest.mark.parametrize(("typed", "completed"), CASES)
def test_fish_completes(write, command, typed, completed):
    script = f"{command('completion', 'fish').out}complete -C '{typed}'"
    shell = subprocess.run(["fish", "--no-config", "-c", script], capture_output=True, text=True)
    assert (shell.stdout.split()[0], shell.stderr) == (completed, "")


@pytest.mark.parametrize(
    ("typed", "completed"),
    [*CASES, ("chukji check --format=sa", "--format=sarif"), ("chukji check ri", "ring.c")],
)
def test_zsh_completes(write, command, typed, completed):
    startup = command("completion", "zsh").out + "chukji() { print -r -- $@[-1] > last-word; exit }\n"
    write({".zshrc": startup, "ring.c": ""})
    keyboard, terminal = pty.openpty()
    environment = {**os.environ, "ZDOTDIR": os.getcwd(), "TERM": "xterm", "PS1": "ready>"}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen(["zsh", "-d", "-i"], env=environment, start_new_session=True, **streams):
        shown = b""
        while b"\x1b[?2004h" not in shown:  # The line editor has started.
            shown += os.read(keyboard, 4096)
        os.write(keyboard, f"{typed}\t\nexit\n".encode())
    os.close(keyboard)
    os.close(terminal)
    with open("last-word") as file:
        assert file.read() == completed + "\n"
