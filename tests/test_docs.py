"""The manual's examples run, its commands parse, and its links lead somewhere."""

import doctest
import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from hubbub_service.cli import COMMANDS
from hubbub_service.cli.dispatch import parse
from scripts.surface import PACKAGES, public_names
from tests.support.posts import FLOOD, STRIKE, burst
from tests.support.processes import HubbubProcess, eventually

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def each_page_with(text):
    pages = [page for page in PAGES if text in page.read_text(encoding="utf-8")]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@each_page_with("```pycon")
def test_examples_print_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted
    assert not result.failed


def test_the_program_on_the_feed_runs(tmp_path):
    (program,) = blocks(ROOT / "docs" / "api.md", "python")
    output = tmp_path / "output"
    with HubbubProcess("serve", "--data-dir", tmp_path / "data") as server, output.open("w") as printed:
        server.ready().send(burst(FLOOD))
        server.settled()
        command = [sys.executable, "-u", "-c", program.replace("http://127.0.0.1:8000", server.url)]
        with subprocess.Popen(command, stdout=printed) as running:
            try:
                eventually(lambda: "Varnholm" in output.read_text())
                eventually(lambda: server.http.get("/metrics").text.count("hubbub_feed_clients 1"))
                server.send(burst(STRIKE))
                eventually(lambda: "new:" in output.read_text())
            finally:
                running.kill()


@each_page_with("```sh")
def test_commands_parse(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ")
    for command in re.findall(r"(?:^|[|&] |bin/)(?:\w+=\S+ )*hubbub ([^|&>\n]*)", lines, re.MULTILINE):
        if "--help" not in command:
            assert callable(parse(COMMANDS, shlex.split(command, comments=True)).run)


@each_page_with("from hubbub")
def test_examples_import_only_what_is_public(page):
    public = {name for package in PACKAGES for name in public_names(package)}
    for module, names in re.findall(
        r"from (hubbub[\w.]*) import ([\w, ]+)", page.read_text(encoding="utf-8")
    ):
        for name in names.replace(",", " ").split():
            assert f"{module}.{name}" in public
            assert hasattr(import_module(module), name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page_with("](")
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
