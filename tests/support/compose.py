"""docker-compose.yml, read as Compose would read it."""

import re
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
_VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")


def read_compose():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())


def make_env(folder):
    """Runs the first half of `make up` in a folder, and returns the variables that it wrote."""
    subprocess.run([sys.executable, ROOT / "scripts" / "make_env.py"], cwd=folder, check=True)
    lines = (folder / ".env").read_text().splitlines()
    return dict(line.split("=", 1) for line in lines if line and not line.startswith("#"))


def interpolate(text, variables):
    """Fills in `${NAME:-default}` and `${NAME:?complaint}`."""

    def value(match):
        name, kind, fallback = match.groups()
        return variables[name] if kind == "?" else variables.get(name) or fallback

    return _VARIABLE.sub(value, text)


def host_path(service, container_path):
    """The file of the checkout that a service sees at that path."""
    for volume in service["volumes"]:
        source, target, *_ = volume.split(":")
        if source.startswith("./") and Path(container_path).is_relative_to(target):
            return ROOT / source / Path(container_path).relative_to(target)
    raise AssertionError(f"nothing is mounted at {container_path}")
