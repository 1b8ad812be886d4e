"""python -m benchmarks.explanations itc CORPORA | generated [--count N] | specialize [--only REGEX]"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from benchmarks.explanations import specialization, witnesses
from chukji.stack import with_big_stack


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.explanations")
    measures = parser.add_subparsers(dest="measure", required=True)
    itc = measures.add_parser("itc", help="witnesses for the marked faults of the ITC corpus")
    itc.add_argument("corpora", type=Path, help="the folder that holds itc-benchmarks")
    generated = measures.add_parser("generated", help="witnesses for the faults that GCC's sanitizers find")
    generated.add_argument("--count", type=int, default=200, help="how many programs")
    for each in (itc, generated):
        each.add_argument("--effort", default="normal", choices=("normal", "high"))
        each.add_argument("--every", type=int, default=8, help="build every Nth reproducer; 0 for none")
    specialize = measures.add_parser("specialize", help="plans against fresh analyses")
    specialize.add_argument("--only", default="", metavar="REGEX", help="only these functions")
    specialize.add_argument("--count", type=int, default=18, help="how many inputs for each function")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.measure == "itc":
            print(witnesses.on_itc(options.corpora, Path(folder), options.effort, options.every))
        elif options.measure == "generated":
            print(witnesses.on_generated(options.count, Path(folder), options.effort, options.every))
        else:
            print(with_big_stack(lambda: specialization.measure(options.only, options.count)))


if __name__ == "__main__":
    main()
