"""docker-compose.yml, read as Compose would read it."""

import json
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


def hubbub_services():
    """Those that run Hubbub's own image, by name."""
    return {name: service for name, service in read_compose()["services"].items() if "build" in service}


def read_dashboard():
    return json.loads((ROOT / "deploy" / "grafana" / "dashboards" / "hubbub.json").read_text())


def read_prometheus_configuration():
    """From where the image looks for it."""
    path = host_path(read_compose()["services"]["prometheus"], "/etc/prometheus/prometheus.yml")
    return path, yaml.safe_load(path.read_text())
