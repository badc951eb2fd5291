#!/bin/sh
# Says in one sentence what a machine lacks, before a long build fails on it.
python=$1

lacks() {
    echo "Hubbub needs $1" >&2
    exit 1
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
    lacks "Python 3.11 or newer: install it, then run make PYTHON=python3.11."
"$python" -c 'import ensurepip' 2>/dev/null ||
    lacks "Python's venv module: install python3-venv (Debian, Ubuntu)."
compiler=${CXX:-c++}
command -v "${compiler%% *}" >/dev/null ||
    lacks "a C++ compiler: install build-essential (Debian, Ubuntu), gcc-c++ (Fedora) or the Xcode command line tools (macOS)."
"$python" -c 'import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' ||
    lacks "Python's headers: install python3-dev (Debian, Ubuntu) or python3-devel (Fedora)."
