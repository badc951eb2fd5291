"""docs/settings.md, from the settings models and the limits in the code."""

from hubbub_schemas import controls, posts, snapshots
from hubbub_service.api.routes.stories import MAX_LIMIT
from hubbub_service.cli.flags import flag_of, group_title, shown_default
from hubbub_workers.backends.store import Caps
from scripts.surface import command_parsers, settings_models

INTRODUCTION = """\
# Settings and limits

<!-- Written by `make export` from the code. -->

Every setting is a flag and a variable: `--max-size` is `HUBBUB_MAX_SIZE`, and the flag wins. Give secrets as
variables, since other users of a machine can see flags. Durations read `90s`, `10m`, `2h`. Commas part a
list.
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
    parsers = command_parsers()
    models = {group_title(model): model for model in settings_models()}
    takers: dict[str, list[str]] = {}
    for command, parser in parsers.items():
        for group in parser._action_groups:
            if group.title in models:
                takers.setdefault(group.title, []).append(f"`{command}`")
    sections = [INTRODUCTION]
    for title, commands in takers.items():
        rows = "".join(
            f"| `{flag_of(name)}` | {_code(shown_default(field))} | {field.description} |\n"
            for name, field in models[title].model_fields.items()
        )
        sections.append(
            f"## {title}\n\nFor {', '.join(commands)}.\n\n| Flag | Default | |\n|---|---|---|\n{rows}"
        )
    return "\n".join([*sections, LIMITS])


def _code(text: str) -> str:
    return f"`{text}`" if text else ""
