"""A report with one of everything, and text that each format must keep as text."""

from chukji.ir.results import Bounds, CallSite, CheckResult, Point, Report
from chukji.ir.source import Location

MARKUP = "</script><b id=planted>&\"'\x1b[31m"
RING = "src/ring é.c"
FILES = {
    RING: f"""\
int data[16];
void push(int head, int v) {{
\tdata[head] = v; /* {MARKUP} */
    data[head] += 1;
    if (0)
        v = 1 / v;
    v = v << 40;
    v = 1 / v;
    v = v + head;
}}
""",
    "main.c": "int main(void) {\n    push(read(), 0);\n}\n",
}
_BOUNDS = "head in [0, 16], but data has 16 elements"
_CALLS = (CallSite("main", "main.c", 2, 5),)
REPORT = Report(
    checks=(
        CheckResult("out-of-bounds", "alarm", RING, 3, 7, "push", _BOUNDS, 4, _CALLS),
        CheckResult("out-of-bounds", "alarm", RING, 4, 10, "push", _BOUNDS, 4, _CALLS),
        CheckResult("signed-overflow", "proved", RING, 4, 5, "push"),
        CheckResult("division-by-zero", "unreachable", RING, 6, 17, "push"),
        CheckResult("shift", "error", RING, 7, 14, "push", MARKUP, 2),
        CheckResult(
            "division-by-zero", "alarm", RING, 8, 13, "push", "v in {0}", 1, (), "v == 0", {"v": "0"}
        ),
        CheckResult("signed-overflow", "alarm", RING, 9, 9, "push", width=8, accepted="v is small"),
    ),
    returns=Bounds(0, None),
    assumptions=(f"read has no body {MARKUP}",),
    points=(
        Point(RING, 3, 2, "push", True, {"head": "[0, 16]", "v": "0"}, ("v - head <= 0",)),
        Point(RING, 6, 9, "push", False),
    ),
    coverage={Location(RING, line, 5): line != 6 for line in range(2, 10)},
)
INCOMPLETE = Report(REPORT.checks, obstacles=("main.c:2:5: pthread_create is not modelled",))
