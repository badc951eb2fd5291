#!/bin/sh
# Installs the pinned versions into .venv, given pip's arguments. uv takes a tenth of pip's time.
set -eu
set -- --quiet --constraint constraints.txt "$@"

if [ -x .venv/bin/uv ]; then
    # Its cache would keep a second, unpacked copy of every package.
    .venv/bin/uv pip install --python .venv/bin/python --no-cache --link-mode copy "$@" && exit
    echo "uv failed, so pip is tried." >&2
fi
.venv/bin/python -m pip install --disable-pip-version-check --no-warn-conflicts "$@"
