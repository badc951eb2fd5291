"""An sdist of the checkout, and a wheel of that sdist. Compiling takes minutes, so it is left out."""

import re
import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from scripts.requirements import requirement_lists
from tests.distribution import installed
from tests.distribution.installed import ROOT

PACKAGES = ["engine/hubbub", "schemas/hubbub_schemas", "workers/hubbub_workers", "service/hubbub_service"]
NOT_SOURCE = shutil.ignore_patterns("__pycache__", "*.so", ".*")


def files_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def setup_py(folder, *commands):
    subprocess.run([sys.executable, "-W", "ignore", "setup.py", "--quiet", *commands], cwd=folder, check=True)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    copy = tmp_path_factory.mktemp("checkout")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package, ignore=NOT_SOURCE)
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "NOTICE.md"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def sdist(checkout, tmp_path_factory):
    setup_py(checkout, "sdist", "--formats", "zip")
    folder = tmp_path_factory.mktemp("sdist")
    shutil.unpack_archive(*(checkout / "dist").iterdir(), folder)
    (unpacked,) = folder.iterdir()
    return unpacked


@pytest.fixture(scope="module")
def wheel(sdist, tmp_path_factory):
    setup_py(sdist, "build_py", "bdist_wheel", "--skip-build")
    folder = tmp_path_factory.mktemp("wheel")
    shutil.unpack_archive(*(sdist / "dist").iterdir(), folder, "zip")
    return folder


@pytest.mark.parametrize("package", PACKAGES)
def test_every_file_of_a_package_is_shipped(package, checkout, sdist, wheel):
    files = files_in(checkout / package)
    assert files_in(sdist / package) == files
    shipped = files_in(wheel / package.partition("/")[2])
    assert {name for name in files - shipped if not name.endswith((".pyx", ".pxd"))} == set()


def test_the_notice_is_shipped(wheel):
    (notice,) = wheel.glob("*.dist-info/licenses/NOTICE.md")
    assert "CC BY-SA 4.0" in notice.read_text(encoding="utf-8")


def test_the_wheel_serves_the_page_the_archive_and_the_weights(wheel, tmp_path):
    site = shutil.copytree(wheel, tmp_path / "site")
    for module in (ROOT / "engine").rglob(f"*{EXTENSION_SUFFIXES[0]}"):
        if (target := site / module.relative_to(ROOT / "engine")).parent.is_dir():
            shutil.copy(module, target)
    installed.check(tmp_path / "data", env={"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": ""})
    # The bytecode shows that it was not the checkout's own code that answered.
    assert (site / "hubbub_service" / "page" / "__pycache__").is_dir()


def test_every_dependency_has_a_lower_bound_and_a_pin():
    pinned = set(re.findall(r"^(.+)==", (ROOT / "constraints.txt").read_text(), re.MULTILINE))
    pinned = {name.lower().replace("_", "-") for name in pinned}
    lists = requirement_lists()
    for requirement in (
        each for name in ("dependencies", "cjk", "icu", "mcp", "parquet") for each in lists[name]
    ):
        assert ">=" in requirement
        assert re.match(r"[\w.-]+", requirement)[0] in pinned
