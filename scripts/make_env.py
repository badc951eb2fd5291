"""Writes the .env file that docker-compose.yml needs. One that exists gets only the secrets that it lacks."""

import os
import re
import secrets
import sys
from pathlib import Path

SECRETS = ("HUBBUB_ADMIN_TOKEN", "HUBBUB_REDIS_PASSWORD", "POSTGRES_PASSWORD", "GRAFANA_ADMIN_PASSWORD")
CHOICES = """
# demo, bluesky, mastodon or x. The last two also need their HUBBUB_MASTODON_* or HUBBUB_X_* settings.
HUBBUB_SOURCE=demo

# Where people open the page. Alerts link to it.
HUBBUB_PUBLIC_URL=http://127.0.0.1:8000

# Any other setting can go here too. This one adds spaCy's people, places and organisations:
# HUBBUB_SPACY_MODEL=en_core_web_sm
"""


def write_env(path: Path) -> None:
    before = path.read_text(errors="replace") if path.exists() else ""
    present = re.findall(r"^\s*(?:export\s+)?(\w+)\s*[=:]", before, re.MULTILINE)
    if not (missing := [name for name in SECRETS if name not in present]):
        return
    lines = "".join(f"{name}={secrets.token_hex(24)}\n" for name in missing)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600), "a") as file:
        file.write(f"\n{lines}" if before else lines + CHOICES)
    if before:
        print(f"Added {' and '.join(missing)} to {path}.")
    else:
        print(f"Wrote fresh secrets to {path}. Grafana's user is admin, and its password is there.")


if __name__ == "__main__":
    write_env(Path(sys.argv[1] if len(sys.argv) > 1 else ".env"))
