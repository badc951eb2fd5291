#!/bin/sh
# Installs the official en_core_web_sm for the given Python: conda-forge's build, or else spaCy's own download.
set -eu
python=$1

is_installed() {
    "$python" -c 'import importlib.util, sys; sys.exit(not importlib.util.find_spec("en_core_web_sm"))'
}

is_installed && exit
conda=$(command -v micromamba || command -v mamba || command -v conda) ||
    exec "$python" -m spacy download en_core_web_sm

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# The model is only data, so it is copied out of the downloaded package, and needs no Python of conda's.
CONDA_PKGS_DIRS="$folder/packages" "$conda" create --quiet --yes --download-only --no-deps \
    --prefix "$folder/unused" --override-channels --channel conda-forge spacy-model-en_core_web_sm=3.8.0
packages=$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
find "$folder/packages" -path '*/site-packages/en_core_web_sm*' -prune -exec cp -R {} "$packages" \;
is_installed || { echo "conda-forge's package did not hold en_core_web_sm." >&2; exit 1; }
