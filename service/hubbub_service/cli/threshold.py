"""Shows a running server's density threshold, or sets it. A higher one gives fewer, tighter stories."""

import argparse

from pydantic import ValidationError

from hubbub_schemas.controls import AutoBounds, Threshold, ThresholdPreview
from hubbub_schemas.errors import InputError, explain
from hubbub_service.cli.connection import StreamClientSettings, client_from
from hubbub_service.cli.flags import add_flags
from hubbub_service.cli.output.terminal import note, print_json, printable
from hubbub_service.client import Client


def add_arguments(parser: argparse.ArgumentParser) -> None:
    change = parser.add_mutually_exclusive_group()
    change.add_argument("value", nargs="?", type=float, metavar="VALUE", help="the new threshold, as 0.4")
    change.add_argument(
        "--auto", nargs=2, type=int, metavar=("MIN", "MAX"), help="keep the number of subgraphs between these"
    )
    parser.add_argument("--preview", action="store_true", help="show what VALUE would do, and change nothing")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_flags(parser, StreamClientSettings)


def run(arguments: argparse.Namespace) -> None:
    with client_from(arguments) as client:
        try:
            result = _ask(client, arguments)
        except ValidationError as error:
            raise InputError(explain(error)) from None
    if result is None:
        note("The change is stored, and applies when the detector reaches it.")
    elif arguments.json:
        print_json(result.model_dump(mode="json"))
    else:
        lines = [_describe(result)] if isinstance(result, Threshold) else _describe_preview(result)
        print(*map(printable, lines), sep="\n")


def _ask(client: Client, arguments: argparse.Namespace) -> Threshold | ThresholdPreview | None:
    if arguments.preview:
        if arguments.value is None:
            raise InputError("--preview needs a value: hubbub threshold 0.4 --preview")
        return client.preview_threshold(arguments.value)
    if arguments.auto:
        return client.set_threshold(AutoBounds(min=arguments.auto[0], max=arguments.auto[1]))
    return client.threshold() if arguments.value is None else client.set_threshold(arguments.value)


def _describe(threshold: Threshold) -> str:
    text = f"Threshold {threshold.value:g}, with {threshold.subgraphs:,} dense subgraphs"
    if threshold.auto:
        return f"{text}; it moves to keep them between {threshold.auto.min:,} and {threshold.auto.max:,}."
    if threshold.value > threshold.requested:
        return f"{text}; their cap holds it above the {threshold.requested:g} that was set."
    return f"{text}."


def _describe_preview(preview: ThresholdPreview) -> list[str]:
    capped = ", which is all that their cap allows" if preview.capped else ""
    return [
        f"At {preview.value:g} there would be about {preview.subgraphs:,} dense subgraphs{capped}.",
        *(f"  would fade       {story.headline}" for story in preview.going),
        *(f"  would come back  {story.headline}" for story in preview.coming),
        *(f"  might start      {', '.join(entities)}" for entities in preview.new),
    ]
