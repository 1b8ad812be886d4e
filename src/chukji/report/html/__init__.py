"""A report as one HTML file that needs no network. The page's script draws it from embedded data."""

from __future__ import annotations

import json
import os
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from chukji.installation import VERSION
from chukji.ir.results import Report
from chukji.report.findings import all_warnings, percent, safe_inputs
from chukji.report.html.content import content
from chukji.report.terminal import counted, printable


def render(report: Report) -> str:
    page, style, script = (
        files(__name__).joinpath(name).read_text("utf-8") for name in ("page.html", "page.css", "page.js")
    )
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(printable=printable, counted=counted, percent=percent, digest=_digest)
    # The verdicts of an incomplete analysis claim nothing, so they are not shown.
    shown = report if report.complete else Report(())
    return environment.from_string(page).render(
        report=report,
        counts=report.summary,
        warnings=all_warnings(report),
        safe_inputs=safe_inputs(shown),
        title=_title(report),
        version=VERSION,
        style=style,
        script=script,
        content=json.dumps(content(shown), separators=(",", ":")).replace("<", "\\u003c"),
    )


def _title(report: Report) -> str:
    """The name of the one file, or of the folder that holds them all."""
    paths = [os.path.abspath(file) for file in {check.file for check in report.checks}]
    return os.path.basename(os.path.commonpath(paths or [os.getcwd()]))


def _digest(text: str) -> str:
    return "sha256-" + b64encode(sha256(text.encode()).digest()).decode()
