"""What can be known of docker-compose.yml and the image without Docker."""

import re
import stat
import subprocess
import sys

import pytest

from hubbub_service.cli import COMMANDS
from hubbub_service.cli.dispatch import parse
from tests.support.compose import ROOT, hubbub_services, interpolate, make_env, read_compose

SERVICES = read_compose()["services"]
SECRET_NAME = re.compile(r"PASSWORD|TOKEN|AUTH$")
# PostgreSQL's versions have only two parts.
PINNED = re.compile(r"(:v?\d+\.|^postgres:)\d+\.\d+$")


def test_it_fits_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    checked = subprocess.run([*command, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_pinned_checked_and_kept_to_loopback(name):
    service = SERVICES[name]
    assert "build" in service or PINNED.search(service["image"])
    assert service["healthcheck"]["test"]
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    assert service.get("depends_on", {}).keys() <= SERVICES.keys()
    for source, *_ in (volume.split(":") for volume in service.get("volumes", ())):
        assert (ROOT / source).exists() if source.startswith("./") else source in read_compose()["volumes"]


def test_every_secret_comes_from_the_env_file_and_has_no_default(tmp_path):
    written = make_env(tmp_path)
    secrets = {
        interpolate(value, written)
        for service in SERVICES.values()
        for name, value in service.get("environment", {}).items()
        if SECRET_NAME.search(name)
    }
    assert secrets == {value for name, value in written.items() if SECRET_NAME.search(name)}
    assert not re.search(r"(PASSWORD|TOKEN):-", (ROOT / "docker-compose.yml").read_text())
    assert ".env" in (ROOT / ".gitignore").read_text().split()


def test_the_env_file_is_private_fresh_and_never_replaced(tmp_path):
    (other := tmp_path / "other").mkdir()
    first = make_env(tmp_path)
    assert stat.S_IMODE((tmp_path / ".env").stat().st_mode) == 0o600
    assert make_env(tmp_path) == first
    assert set(make_env(other).values()) & set(first.values()) == {"demo", first["HUBBUB_PUBLIC_URL"]}


def test_an_env_file_of_an_earlier_release_gains_only_the_secret_that_it_lacks(tmp_path):
    earlier = "HUBBUB_ADMIN_TOKEN=a\nHUBBUB_REDIS_PASSWORD=b\n# POSTGRES_PASSWORD=c\nGRAFANA_ADMIN_PASSWORD=d"
    (tmp_path / ".env").write_text(earlier)
    written = make_env(tmp_path)
    assert (tmp_path / ".env").read_text() == f"{earlier}\nPOSTGRES_PASSWORD={written['POSTGRES_PASSWORD']}\n"


def test_detection_and_the_live_routes_do_not_wait_for_postgresql():
    for name in ("extractor", "detector", "api", "publisher"):
        assert "postgresql" not in SERVICES[name]["depends_on"]


def test_one_setting_swaps_the_demo_for_a_live_source():
    command = [interpolate(word, {"HUBBUB_SOURCE": "bluesky"}) for word in SERVICES["publisher"]["command"]]
    assert parse(COMMANDS, command).source == "bluesky"


def test_the_image_is_built_from_files_that_its_context_has_and_runs_without_root():
    (dockerfile,) = {service["build"]["dockerfile"] for service in hubbub_services().values()}
    *building, final = re.split(r"^FROM ", (ROOT / dockerfile).read_text(), flags=re.MULTILINE)[1:]
    admitted = {
        line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")
    }
    copied = {
        name for line in re.findall(r"^COPY (.*) \S+$", building[0], re.MULTILINE) for name in line.split()
    }
    assert copied - {"."} <= admitted
    assert all((ROOT / name).exists() for name in admitted)
    assert re.search(r"^USER [1-9]\d*$", final, re.MULTILINE)
