"""What each release left when it was killed between checkpoints, and its client, kept under crashed/.

`python -m tests.compatibility.crashes v3 FOLDER` records them with the release that is built in FOLDER.
"""

import os
import sys
from datetime import timedelta
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from tests.compatibility.recording import record, shown
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst

CRASHED = Path(__file__).parent / "crashed"
# Three posts are just enough to start a story, so a stricter rule starts none for these.
SMALL = ("Pellam Abbey", "Yarrowdene", "bellringers")
FIRE = ("Dunmarsh Ridge", "Calloway", "wildfire")
SOURCE_FOLDERS = ("engine", "schemas", "workers", "service")
CLIENT_FILES = {
    "schemas": ["hubbub_schemas/*.py"],
    "engine": ["hubbub/__init__.py", "hubbub/formats/**/*.py"],
    "service": ["hubbub_service/__init__.py", "hubbub_service/client.py"],
}


def at(minutes):
    return START + timedelta(minutes=minutes)


def start_stories_after_a_checkpoint(api, detector):
    api.send(burst(FLOOD))
    api.send(burst(STRIKE), stream="harbour")
    api.settled()
    assert detector.stop() == 0
    detector.start().ready()
    for stream in ("default", "harbour"):
        api.send(burst(SMALL, 3, start=at(1)), stream=stream)
        api.send(burst(COMET, start=at(2)) + burst(FIRE, start=at(3)), stream=stream)
    api.settled()
    api.http.delete("/v1/posts/quennell-1").raise_for_status()
    return shown(api)


def record_client(release, target):
    with ZipFile(target, "x", ZIP_DEFLATED) as archive:
        for folder, patterns in CLIENT_FILES.items():
            for path in sorted(path for pattern in patterns for path in (release / folder).glob(pattern)):
                archive.write(path, path.relative_to(release / folder))


if __name__ == "__main__":
    version, release = CRASHED / sys.argv[1], Path(sys.argv[2]).resolve()
    sources = os.pathsep.join(str(release / folder) for folder in SOURCE_FOLDERS)
    record(version, start_stories_after_a_checkpoint, PYTHONPATH=sources)
    record_client(release, version / "client.zip")
