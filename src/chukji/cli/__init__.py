"""The `chukji` program."""

import os
import sys

from chukji.processes import tune_interpreter


def main() -> None:
    tune_interpreter()
    try:
        from chukji.cli.execution import execute

        status = execute(sys.argv[1:], supervised=hasattr(os, "fork"))
    except KeyboardInterrupt:
        os.write(2, b"chukji: interrupted\n")
        status = 130
    os._exit(status)  # All is flushed, and freeing each object can take as long as making it did.
