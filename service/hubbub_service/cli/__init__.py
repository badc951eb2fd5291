"""The `hubbub` command."""

import io
import os
import sys
from collections.abc import Sequence

from hubbub_service.cli.dispatch import Command, parse

COMMANDS = {
    "serve": Command("serve", "run everything with one command: intake, detector, API and page"),
    "replay": Command("replay", "find the stories of a finished stream in files"),
    "read": Command("read", "print the posts of files as Hubbub understands them"),
    "publish": Command("publish", "send a file or live source to Kafka or a running server"),
    "watch": Command("watch", "follow a server's stories in the terminal"),
    "search": Command("search", "search a server's archive, or catch up on what you missed"),
    "mcp": Command("mcp", "offer a server's stories to an assistant, as read-only tools"),
    "backup": Command("backup", "copy the data folder into one file, while it is served"),
    "restore": Command("restore", "make a data folder from a backup"),
    "threshold": Command("threshold", "read or set a server's density threshold"),
    "extractor": Command("extractor", "cluster: turn posts into co-occurrence updates"),
    "detector": Command("detector", "cluster: keep the dense subgraphs and publish stories"),
    "archiver": Command("archiver", "cluster: keep every story and its posts in PostgreSQL"),
    "notifier": Command("notifier", "cluster: deliver the alerts of watches"),
    "api": Command("api", "cluster: serve the HTTP API, feed and page"),
    "graph": Command(
        "graph",
        "run a graph algorithm on your own edge list",
        {
            "dense": Command("graph.dense", "dense subgraphs under a stream of weight changes (DynDens)"),
            "heaviest": Command("graph.heaviest", "the k nodes with the most weight among them"),
            "overlapping": Command("graph.overlapping", "the top k densest subgraphs, which may overlap"),
            "scan": Command("graph.scan", "the connected set that departs most from expectation"),
            "steiner": Command("graph.steiner", "the prize-collecting Steiner tree"),
            "motifs": Command("graph.motifs", "the unusual graphs among many, by their motifs"),
        },
    ),
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    # Hubbub does no linear algebra, and numpy would otherwise start an idle thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A post may have characters that the terminal's encoding lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = parse(COMMANDS, sys.argv[1:] if argv is None else argv)
    # Imported late, like each command's module, so that `hubbub --help` answers at once.
    from hubbub_schemas.errors import HubbubError
    from hubbub_service.cli.output.terminal import printable

    try:
        status: int | None = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has closed the pipe, as `head` does. Keep the interpreter's last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (HubbubError, OSError) as error:
        print(f"hubbub: {printable(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return status or 0
