#!/usr/bin/env bash
# Installs mxl in each of the three ways into target/installed, and uses it in an empty folder elsewhere.
# The git install takes the last commit; the other two take the files as they are.
set -euo pipefail
cd "$(dirname "$0")/../.."
project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --quiet --locked --allow-dirty --no-verify --target-dir "$scratch/build"
tar -xzf "$scratch"/build/package/mxl-*.crate -C "$scratch"
mv "$scratch"/mxl-* "$scratch/unpacked"
tests/system/snapshot.sh "$scratch/repository"

install() {
    local root=$project/target/installed/$1
    # One target folder, so that the dependencies are compiled once.
    cargo install --quiet --locked --force --target-dir "$project/target" --root "$root" "${@:2}"
}
install path --path .
# These two show that the sources are complete. Optimising the same code again would take two minutes each.
unoptimised=(--config profile.release.package.mxl.opt-level=0)
install package --path "$scratch/unpacked" "${unoptimised[@]}"
install git --git "file://$scratch/repository" "${unoptimised[@]}"
rm -rf "$scratch/unpacked"
mv "$scratch/repository" "$scratch/last-commit"

echo "-- a new claim costs a checkout no compile"
cargo build --quiet --locked
claim=verify/added-by-a-test.yaml
trap 'rm -rf "$scratch" "$project/$claim"' EXIT
grep -v '^id:' verify/printed-tables.yaml >"$claim"
cargo run --locked -- verify --list >"$scratch/listed" 2>&1
grep -q added-by-a-test "$scratch/listed"
if grep Compiling "$scratch/listed"; then exit 1; fi
# An installed program has its own copy.
if target/installed/path/bin/mxl verify --list | grep added-by-a-test; then exit 1; fi
rm "$claim"

for way in path package git; do
    echo "-- installed from $way"
    mxl=$project/target/installed/$way/bin/mxl
    "$mxl" init "$scratch/$way"
    cd "$scratch/$way"
    # Each has all the manifests and claims, so the first can run them for all three.
    if [ "$way" = git ]; then source=$scratch/last-commit; else source=$project; fi
    diff -r --exclude='*.csv' experiments "$source/experiments"
    diff -r --exclude='*.csv' verify "$source/verify"
    "$mxl" run experiments/quickstart.yaml --set 'algorithms.*.frames=300' --out short
    "$mxl" verify printed-tables
done

echo "-- the quickstart, all claims and all figures"
cd "$scratch/path"
mxl=$project/target/installed/path/bin/mxl
"$mxl" run experiments/quickstart.yaml
"$mxl" verify >verify.log || { cat verify.log; exit 1; }
tail -n 30 verify.log
"$mxl" reproduce --quick >reproduce.log 2>&1 || { cat reproduce.log; exit 1; }
test ! -e figures
for figure in "$project"/figures/*.{svg,csv}; do test -s "results/quick/${figure##*/}"; done
