"""The `chukji` program."""

import gc
import os
import sys


def main() -> None:
    # Analysis makes millions of objects and few cycles, so the collector's usual pace is wasted.
    gc.set_threshold(200_000, 50, 100)
    sys.set_int_max_str_digits(0)
    try:
        from chukji.cli.execution import execute

        status = execute(sys.argv[1:], supervised=hasattr(os, "fork"))
    except KeyboardInterrupt:
        os.write(2, b"chukji: interrupted\n")
        status = 130
    os._exit(status)  # All is flushed, and freeing each object can take as long as making it did.
