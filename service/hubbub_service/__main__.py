"""`python -m hubbub_service` is the `hubbub` command."""

from hubbub_service.cli import main

raise SystemExit(main())
