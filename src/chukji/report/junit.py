"""A report as JUnit XML: a suite for each file, with a case for each function and each finding."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from chukji.ir.results import CheckResult, Report
from chukji.report.findings import (
    all_warnings,
    calls,
    description,
    evidence,
    findings_first,
    place,
    safe_inputs,
)
from chukji.report.terminal import counted, printable


def render(report: Report) -> str:
    root = Element("testsuites", name="chukji")
    files: dict[str, list[CheckResult]] = {}
    if report.complete:
        for check in findings_first(report.checks):
            files.setdefault(check.file, []).append(check)
    for file, checks in files.items():
        _file_suite(_child(root, "testsuite", name=file), file, checks)
    _analysis_suite(_child(root, "testsuite", name="chukji"), report)
    for element in (root, *root):
        tags = Counter(descendant.tag for descendant in element.iter())
        totals = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
        element.attrib.update({name: str(tags[tag]) for name, tag in totals.items()})
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode")


def _file_suite(suite: Element, file: str, checks: list[CheckResult]) -> None:
    names: Counter[str] = Counter()  # CI services show only one of the cases that share a name.
    for check in checks:
        if not check.is_open:
            continue
        name = f"{check.function}: {check.kind} at {check.line}:{check.column}"
        names[name] += 1
        name += f" ({names[name]})" if names[name] > 1 else ""
        case = _child(suite, "testcase", name=name, classname=file, file=file, line=str(check.line))
        if check.accepted is not None:
            _child(case, "skipped", message=f"accepted: {check.accepted}")
        else:
            lines = [f"{place(check)}: {check.status}: {description(check)}", *calls(check), *evidence(check)]
            _child(case, "failure", lines, message=description(check), type=check.kind)
    safe = Counter(check.function for check in checks if not check.is_open)
    for function, count in safe.items():
        case = _child(suite, "testcase", name=f"{function}: safe checks", classname=file, file=file)
        _child(case, "system-out", [f"{counted(count, 'check')} proved or unreachable"])


def _analysis_suite(suite: Element, report: Report) -> None:
    case = _child(suite, "testcase", name="the analysis is complete", classname="chukji")
    if report.obstacles:
        _child(case, "error", list(report.obstacles), message=report.obstacles[0], type="incomplete")
    notes = [f"warning: {text}" for text in all_warnings(report)]
    notes += safe_inputs(report)
    notes += [f"assumed: {text}" for text in report.assumptions]
    if notes:
        _child(case, "system-out", notes)


def _child(parent: Element, tag: str, lines: list[str] | None = None, **attributes: str) -> Element:
    """XML cannot hold control characters, even escaped."""
    element = SubElement(parent, tag, {name: printable(value) for name, value in attributes.items()})
    element.text = "\n".join(map(printable, lines or ()))
    return element
