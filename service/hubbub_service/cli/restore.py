"""Makes a data folder from a backup. Its feed starts a new epoch, so clients begin again from a snapshot."""

import argparse
from pathlib import Path

from hubbub_schemas.settings import FolderSettings
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.cli.output.terminal import note
from hubbub_workers.backup import restore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `hubbub backup` wrote")
    add_flags(parser, FolderSettings)


def run(arguments: argparse.Namespace) -> None:
    folder = settings_from(arguments, FolderSettings).data_dir
    restore(arguments.file, folder)
    note(f"Restored. Serve it with `hubbub serve --data-dir {folder}`.")
