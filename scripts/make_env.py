"""Writes the .env file that docker-compose.yml needs, with fresh secrets. One that exists is left alone."""

import os
import secrets
import sys
from pathlib import Path

SECRETS = ("HUBBUB_ADMIN_TOKEN", "HUBBUB_REDIS_PASSWORD", "GRAFANA_ADMIN_PASSWORD")
CHOICES = """
# demo, bluesky, mastodon or x. The last two also need their HUBBUB_MASTODON_* or HUBBUB_X_* settings.
HUBBUB_SOURCE=demo

# Any other setting can go here too. This one adds spaCy's people, places and organisations:
# HUBBUB_SPACY_MODEL=en_core_web_sm
"""


def write_env(path: Path) -> None:
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        return
    with os.fdopen(descriptor, "w") as file:
        file.writelines(f"{name}={secrets.token_hex(24)}\n" for name in SECRETS)
        file.write(CHOICES)
    print(f"Wrote fresh secrets to {path}. Grafana's user is admin, and its password is there.")


if __name__ == "__main__":
    write_env(Path(sys.argv[1] if len(sys.argv) > 1 else ".env"))
