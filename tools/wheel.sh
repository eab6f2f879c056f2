#!/usr/bin/env bash
# Builds a manylinux wheel into dist/, or into the folder that is given. It needs Rust and Python, and gets its other tools.
set -euo pipefail
out=$(realpath -m "${1:-$(dirname "$0")/../dist}")
cd "$(dirname "$0")/.."

python3 -m venv target/wheel-tools
grep -E '^(maturin|ziglang|twine)==' .ci/requirements.txt | xargs target/wheel-tools/bin/pip install --quiet --disable-pip-version-check
export PATH=$PWD/target/wheel-tools/bin:$PATH

# pyproject.toml packs every file whose name starts with LICENSE.
trap 'rm -f LICENSE-DEPENDENCIES' EXIT
python3 tools/licences.py >LICENSE-DEPENDENCIES
# Zig links against an old C library, so the wheel runs on any Linux from 2014 on.
maturin build --quiet --release --zig --compatibility manylinux2014 --out "$out"
twine check --strict "$out"/mxl-*manylinux2014*.whl
