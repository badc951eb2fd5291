"""Copies a data folder into one file. The server may go on running."""

import argparse
from pathlib import Path

from hubbub_schemas.settings import FolderSettings
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.cli.output.terminal import note
from hubbub_workers.backup import back_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the backup to write, a zip file")
    add_flags(parser, FolderSettings)


def run(arguments: argparse.Namespace) -> None:
    folder = settings_from(arguments, FolderSettings).data_dir
    back_up(folder, arguments.file)
    note(f"{folder} is backed up in {arguments.file}, {arguments.file.stat().st_size / 1e6:,.1f} MB.")
