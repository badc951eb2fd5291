#!/bin/sh
# Runs tests of each dependency with the lowest version that pyproject.toml allows. Arguments replace the tests.
set -eu
python=build/lowest/bin/python
requirements() { .venv/bin/python scripts/requirements.py "$@"; }
install() { .venv/bin/uv pip install --quiet --python $python "$@"; }
run_tests() { $python -m pytest --numprocesses 2 --dist loadfile "$@"; }

rm -rf build/lowest
.venv/bin/python -m venv --without-pip build/lowest
requirements dependencies cjk icu parquet | install --resolution lowest-direct --requirement -
.venv/bin/uv pip freeze --quiet --python $python > build/lowest/versions.txt
install --constraint build/lowest/versions.txt aiosmtpd jsonschema networkx pytest pytest-timeout pytest-xdist trustme
# The engine is not compiled again: this environment shares the editable install of .venv.
cp -R .venv/lib/python3*/site-packages/*hubbub* build/lowest/lib/python3*/site-packages

if [ $# -gt 0 ]; then
    run_tests "$@"
    exit
fi
run_tests tests/schemas tests/engine/formats tests/engine/snapshots \
    tests/engine/text/test_extractor.py tests/engine/text/test_inflection.py \
    tests/engine/text/test_languages.py tests/engine/text/test_places.py \
    tests/workers/alerts/test_delivery.py tests/workers/alerts/test_targets.py \
    tests/workers/archive/test_contract.py tests/workers/backends/test_log_contract.py \
    tests/workers/backends/test_store_contract.py tests/workers/files/test_layouts.py \
    tests/workers/files/test_read_posts.py tests/workers/sources/test_bluesky.py \
    tests/workers/sources/test_feeds.py tests/service/api/test_access.py tests/service/api/test_feed.py \
    tests/service/api/test_posts.py tests/service/api/test_stories.py tests/service/api/test_archive.py \
    tests/service/api/test_unknown_parameters.py tests/service/cli/test_watch.py tests/service/test_client.py \
    tests/service/page/test_serving.py \
    tests/compatibility/test_rules_version.py tests/compatibility/test_stored_formats.py

# The MCP SDK needs newer versions of several libraries, so it is installed and tested last.
requirements dependencies mcp | install --resolution lowest-direct --requirement -
run_tests tests/service/cli/test_mcp.py
