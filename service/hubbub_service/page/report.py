"""Writes a replay's report: one file that holds its data, style and script."""

import base64
import hashlib
from pathlib import Path
from string import Template

from pydantic import BaseModel

from hubbub_schemas.replay import ReplayedStory, ReplaySummary
from hubbub_service.page.bundle import bundle, read

_STYLES = ("base", "story", "drawings", "report")


class _Data(BaseModel):
    summary: ReplaySummary
    stories: list[ReplayedStory]


def write_report(path: Path, summary: ReplaySummary, stories: list[ReplayedStory]) -> None:
    """`stories` come most important first."""
    script = bundle("report/main.js")
    style = "\n".join(read(f"styles/{name}.css") for name in _STYLES)
    data = _Data(summary=summary, stories=stories).model_dump_json(exclude_none=True)
    page = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8")).substitute(
        policy=(
            f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)}; img-src data:; "
            "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
        ),
        icon=f"data:image/svg+xml;base64,{base64.b64encode(read('icon.svg').encode()).decode()}",
        style=style,
        script=script,
        # Without `<`, no post can close the element that holds it.
        data=data.replace("<", "\\u003c"),
    )
    path.write_text(page, encoding="utf-8")


def _allowed(inline: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(inline.encode()).digest()).decode()}'"
