#!/usr/bin/env bash
# Installs the Python package from a wheel, an sdist and git, each into a clean virtualenv outside the checkout, and runs
# the quickstart there. The wheel then gets the package's tests. It needs the tools of .ci/requirements.txt on the path.
set -euo pipefail
cd "$(dirname "$0")/../.."
project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# One target folder, so that the dependencies are compiled once.
export CARGO_TARGET_DIR=$project/target PIP_DISABLE_PIP_VERSION_CHECK=1

tools/wheel.sh "$scratch/dist"
python3 -m zipfile --list "$scratch"/dist/*.whl | grep LICENSE-DEPENDENCIES
maturin sdist --out "$scratch/dist"
tests/system/snapshot.sh "$scratch/repository"
cd "$scratch"

pythons=$(for python in /usr/bin/python3 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python3; do
    [ ! -x "$python" ] || "$python" -c 'import sys; sys.version_info >= (3, 10) and print(sys.version_info[1], sys.executable)'
done | sort -n)
wheels=0

quickstart() {
    echo "-- installed from $1, on $("${PYTHON:-python3}" --version)"
    "${PYTHON:-python3}" -m venv "$1"
    "$1/bin/pip" install --quiet "$2"
    mkdir "$1/work"
    cd "$1/work"
    PATH=$scratch/$1/bin mxl init
    PATH=$scratch/$1/bin mxl run experiments/quickstart.yaml --set "algorithms.*.frames=$3"
    PATH=$scratch/$1/bin python -c '
import sys, mxl
results = mxl.run("quickstart", set={"algorithms.*.frames": int(sys.argv[1])})
assert results.runs == mxl.open_results("results/quickstart").runs' "$3"
    cd "$scratch"
}
# The wheel needs no Rust. It runs on the oldest and the newest Python that the package allows and this machine has.
for python in $(sed -n '1p;$p' <<<"$pythons" | uniq | cut -d' ' -f2); do
    PYTHON=$python PATH=/usr/bin:/bin quickstart "wheel-$((++wheels))" dist/*.whl 100000
done
# These two show that the sources are complete. Optimising the same code again would take two minutes each.
export MATURIN_PEP517_ARGS="--config profile.release.package.mxl.opt-level=0"
quickstart sdist dist/*.tar.gz 300
quickstart git "git+file://$scratch/repository" 300

python3 -m pip install --quiet --force-reinstall --no-deps dist/*.whl
python3 -m mypy.stubtest mxl._mxl
python3 -m pytest -q -p no:cacheprovider "$project/python/tests"
python3 "$project/python/examples/optimisers.py" --small
