"""`hubbub` as a later release might be: a story needs one more post to start. `--unversioned` hides that."""

import sys

from hubbub.stories import version
from hubbub.stories.tracking import rules
from hubbub_service.cli import main

if __name__ == "__main__":
    rules.FOUNDERS += 1
    if "--unversioned" in sys.argv:
        sys.argv.remove("--unversioned")
    else:
        version.RULES_VERSION += 1
    sys.exit(main())
