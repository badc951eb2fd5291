import argparse
import subprocess
import sys

import pytest

from hubbub_schemas.errors import InputError
from hubbub_schemas.settings import ApiSettings, DetectorSettings
from hubbub_service.cli import COMMANDS, main
from hubbub_service.cli.flags import add_flags, settings_from
from tests.support.processes import run_hubbub

EVERY_COMMAND = [[name] for name in COMMANDS] + [["graph", name] for name in COMMANDS["graph"].subcommands]


def parsed(model, *arguments):
    add_flags(parser := argparse.ArgumentParser(), model)
    return settings_from(parser.parse_args(arguments), model)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "hubbub_service", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "argparse" in loaded
    assert loaded.isdisjoint({"numpy", "spacy", "fastapi", "pydantic", "rich"})


@pytest.mark.parametrize("command", EVERY_COMMAND, ids=" ".join)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    assert f"usage: hubbub {' '.join(command)}" in capsys.readouterr().out


def test_a_flag_wins_over_its_variable(monkeypatch):
    monkeypatch.setenv("HUBBUB_CHECKPOINT_EVERY", "2m")
    monkeypatch.setenv("HUBBUB_IDLE_CLOCK", "off")
    assert parsed(DetectorSettings) == DetectorSettings(checkpoint_every=120, idle_clock=False)
    assert parsed(DetectorSettings, "--checkpoint-every", "90s").checkpoint_every == 90


def test_a_list_is_repeated_or_parted_by_commas():
    assert parsed(ApiSettings, "--allowed-hosts", "a, b", "--allowed-hosts", "c").allowed_hosts == [
        "a",
        "b",
        "c",
    ]


def test_a_bad_value_names_where_it_came_from(monkeypatch):
    with pytest.raises(InputError, match="--checkpoint-every: write a duration"):
        parsed(DetectorSettings, "--checkpoint-every", "soon")
    monkeypatch.setenv("HUBBUB_MAX_CLIENTS", "0")
    with pytest.raises(InputError, match="HUBBUB_MAX_CLIENTS"):
        parsed(ApiSettings)


@pytest.mark.parametrize(
    ("arguments", "usage"),
    [
        (["replay"], "hubbub replay [options] FILE [FILE ...]"),
        (["serve", "export.csv"], "hubbub serve [options]"),
        (["graph", "heaviest", "--unheard-of"], "hubbub graph heaviest [options] -k K GRAPH"),
    ],
)
def test_a_mistake_gets_the_commands_short_usage(arguments, usage, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    first, *rest = capsys.readouterr().err.splitlines()
    assert first == f"usage: {usage}"
    assert len(rest) == 1


def test_a_terminal_that_lacks_a_letter_gets_its_escape(tmp_path):
    edges = tmp_path / "edges.txt"
    edges.write_text("Orléans Varnholm 2\n", encoding="utf-8")
    done = run_hubbub("graph", "heaviest", edges, "-k", "2", env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0, done.stderr
    assert r"Orl\xe9ans" in done.stdout
