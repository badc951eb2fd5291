#!/bin/sh
# Runs the engine's tests and the decoders' fuzz tests on a copy built with AddressSanitizer. Needs GCC.
set -eu
python="$PWD/.venv/bin/python"
copy="$PWD/build/sanitized"
rm -rf "$copy"
mkdir -p "$copy"
git ls-files -z | xargs -0 cp --parents --target-directory "$copy"
cd "$copy"

flags="-fsanitize=address -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS"
CFLAGS="$flags" CXXFLAGS="$flags" LDFLAGS="-fsanitize=address" "$python" setup.py --quiet build_ext --inplace

# Python frees little at exit, so leaks are not looked for. Its own allocator would hide overruns.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc PYTHONPATH="$copy/engine" \
    "$python" -m pytest --capture=sys -m "not shared" tests/engine tests/workers/detector "$@"
