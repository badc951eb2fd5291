"""Writes the generated files, and adds what is new to the record of the public surface."""

import asyncio
import json
import tempfile
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from hubbub_schemas.changes import ChangesRecord, CurrentList, StreamDeleted
from hubbub_schemas.feed import FeedMessage
from hubbub_schemas.posts import Post
from hubbub_schemas.records import DeadLetter, DetectorRecord, PostsRecord
from hubbub_schemas.replay import ReplayedStory, ReplaySummary
from hubbub_schemas.settings import ApiSettings, StreamSettings
from hubbub_service.api.app import create_app
from hubbub_service.api.services import Services
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from scripts.settings_page import settings_page
from scripts.surface import surface

ROOT = Path(__file__).resolve().parents[1]
PROMISED = ROOT / "tests" / "compatibility" / "surface.txt"
PUBLIC_DOCUMENTS = {
    "post": Post,
    "feed-message": FeedMessage,
    "replay-story": ReplayedStory,
    "replay-summary": ReplaySummary,
    "dead-letter": DeadLetter,
    "changes-record": ChangesRecord | CurrentList | StreamDeleted,
}
STORED_DOCUMENTS = {"posts-record": PostsRecord, "updates-record": DetectorRecord}


def exported_files() -> dict[Path, str]:
    files = {
        ROOT / "schemas" / "openapi.json": _json(_openapi()),
        ROOT / "docs" / "settings.md": settings_page(),
    }
    for name, model in (PUBLIC_DOCUMENTS | STORED_DOCUMENTS).items():
        files[ROOT / "schemas" / "json" / f"{name}.schema.json"] = _json(TypeAdapter(model).json_schema())
    return files


def current_surface() -> set[str]:
    # Each model is wrapped in a list, so that it appears under `$defs` like those that it uses.
    documents = [TypeAdapter(list[model]).json_schema() for model in PUBLIC_DOCUMENTS.values()]
    return surface(_openapi(), documents)


def promised_surface() -> set[str]:
    return set(PROMISED.read_text(encoding="utf-8").splitlines())


def _openapi() -> dict[str, Any]:
    async def describe(folder: str) -> dict[str, Any]:
        async with open_sqlite(Path(folder)) as (log, store):
            services = Services(
                log, store, ApiSettings(), StreamSettings(), Health(SYSTEM_CLOCK), SYSTEM_CLOCK
            )
            return create_app(services).openapi()

    with tempfile.TemporaryDirectory() as folder:
        return asyncio.run(describe(folder))


def _json(document: object) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    surface_lines = sorted(promised_surface() | current_surface())
    for path, text in (exported_files() | {PROMISED: "\n".join(surface_lines) + "\n"}).items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
