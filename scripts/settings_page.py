"""docs/settings.md, from the settings models and the limits in the code."""

from hubbub_schemas import controls, posts, snapshots
from hubbub_schemas.settings import Settings
from hubbub_service.api.routes.stories import MAX_LIMIT
from hubbub_service.cli.flags import flag_of, group_title, shown_default
from hubbub_workers.backends.store import Caps
from scripts.surface import command_parsers, settings_models

INTRODUCTION = """\
# Settings and limits

<!-- Written by `make export` from the code. -->

Every setting is a flag and a variable: `--max-size` is `HUBBUB_MAX_SIZE`, and the flag wins. Give secrets as
variables, since other users of a machine can see flags. Durations read `90s`, `10m`, `2h`. Commas separate a
list's items.
"""
LIMITS = f"""\
## Limits

The `--max-*` settings above are limits too, and [Files](files.md) has those on what is read from disk. A post
past a limit is rejected alone, and a request past one gets a 4xx at once.

| What | At most |
|---|---|
| A post's text | {posts.MAX_TEXT_LENGTH:,} characters |
| An id or author | {posts.MAX_ID_LENGTH:,} characters |
| A post's `entities`, and its `tags` | {posts.MAX_ENTITIES} and {posts.MAX_TAGS}, \
of {posts.MAX_NAME_LENGTH} characters each |
| A post's `url` | {posts.MAX_URL_LENGTH:,} characters |
| Blocked authors, and blocked entities, of a stream | {controls.MAX_BLOCKED:,} each |
| Stories in one list | {MAX_LIMIT} |
| A snapshot's `k` or `top` | {snapshots.MAX_RESULTS} |

The store keeps, for each stream, the latest {Caps.events:,} events, {Caps.stories:,} stories, \
{Caps.posts:,} shown posts and
{Caps.tombstones:,} deletions. `/v1/status` gives each table of the detector against its cap.
"""


def settings_page() -> str:
    """A group that extends another lists only what it adds, and its commands are named under both."""
    parsers = command_parsers()
    models = {group_title(model): model for model in settings_models()}
    commands_by_group: dict[str, list[str]] = {}
    for command, parser in parsers.items():
        for group in parser._action_groups:
            if group.title in models:
                for title in (*_extended(models[group.title]), group.title):
                    commands_by_group.setdefault(title, []).append(f"`{command}`")
    sections = (_section(models[title], commands) for title, commands in commands_by_group.items())
    return "\n".join([INTRODUCTION, *sections, LIMITS])


def _extended(model: type[Settings]) -> list[str]:
    bases = (base for base in model.__bases__ if issubclass(base, Settings) and base is not Settings)
    return [group_title(base) for base in bases if group_title(base) != group_title(model)]


def _section(model: type[Settings], commands: list[str]) -> str:
    rows = "".join(
        f"| `{flag_of(name)}` | {_code(shown_default(field))} | {field.description} |\n"
        for name, field in model.model_fields.items()
        if name in model.__annotations__ or not _extended(model)
    )
    table = f"| Flag | Default | |\n|---|---|---|\n{rows}"
    return f"## {group_title(model)}\n\nFor {', '.join(commands)}.\n\n{table}"


def _code(text: str) -> str:
    return f"`{text}`" if text else ""
