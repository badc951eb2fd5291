#!/bin/sh
# Makes .venv with the given Python, and puts pip and uv in it.
set -eu
python=$1

"$python" -m venv --without-pip .venv
# The interpreter's own pip installs them in half the time that ensurepip takes, but it may be absent or too old.
pip() { "$python" -m pip --python .venv/bin/python "$@"; }
if ! settings=$(pip config list 2>/dev/null); then
    .venv/bin/python -m ensurepip --default-pip >/dev/null
    pip() { .venv/bin/python -m pip "$@"; }
    settings=$(pip config list)
fi

case $settings in
    # uv does not read pip's settings, so it would ignore the index that they name.
    *index*) installers=pip ;;
    *) installers="pip uv" ;;
esac
pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt $installers
