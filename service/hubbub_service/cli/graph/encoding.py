"""The --encoding flag of `hubbub graph`."""

import argparse

from hubbub_schemas.file_settings import FileSettings, known_encoding


def add_encoding_argument(parser: argparse.ArgumentParser) -> None:
    described = FileSettings.model_fields["encoding"].description
    parser.add_argument("--encoding", type=_encoding, metavar="NAME", help=described)


def _encoding(name: str) -> str:
    try:
        return known_encoding(name)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
