"""A result in any of the report formats. HTML and JUnit load their libraries only when asked for."""

from ..rules.result import Result
from .verdict.json_report import render_json
from .verdict.text_report import render_text
from .words.local_time import times_in

REPORT_FORMATS = ("text", "json", "html", "junit")
FORMAT_OF_SUFFIX = {".txt": "text", ".json": "json", ".html": "html", ".htm": "html", ".xml": "junit"}


def render(result: Result, format: str = "text", verbose: bool = False) -> str:
    with times_in(result.timezone):
        return _render(result, format, verbose)


def _render(result: Result, format: str, verbose: bool) -> str:
    match format:
        case "text":
            return render_text(result, verbose=verbose)
        case "json":
            return render_json(result)
        case "html":
            from .page.html_report import render_html

            return render_html(result)
        case "junit":
            from .verdict.junit_report import render_junit

            return render_junit(result)
    raise ValueError(f"the formats are {', '.join(REPORT_FORMATS)}, not {format!r}")
