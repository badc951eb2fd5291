"""`hubbub`, but it starts its detector's process as on macOS."""

import sys

from hubbub_service import detector_process
from hubbub_service.cli import main

if __name__ == "__main__":
    detector_process.START_METHOD = "spawn"
    sys.exit(main())
