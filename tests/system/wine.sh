#!/usr/bin/env bash
# Builds mxl as a Windows program, and runs `cargo test` and the quickstart under Wine. It is for Debian 12, takes about
# half an hour from cold, and is no part of CI. Arguments go to `cargo test`. Wine 8 sometimes fails to start a
# program while other threads do so too, with "Internal error". Run such a test again by its name.
set -euo pipefail
cd "$(dirname "$0")/../.."
.ci/apt rustc-web cargo-web rust-web-src gcc-mingw-w64-x86-64 wine wine64

# Debian's Rust brings the sources of the standard library, from which that for Windows is built.
export PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target/wine}
export WINEPREFIX=$CARGO_TARGET_DIR/prefix WINEDEBUG=-all LC_ALL=C.UTF-8 CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
mkdir -p "$CARGO_TARGET_DIR"
wineboot --init

# Rust draws its random numbers from a library that Wine 8 lacks.
x86_64-w64-mingw32-gcc -shared -x c -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
C

# A server that stays up saves a second for each of the hundreds of programs that the tests start.
wineserver --persistent || true
trap 'wineserver --kill' EXIT
windows=(--locked -Zbuild-std --target x86_64-pc-windows-gnu)
cargo test "${windows[@]}" --tests --no-fail-fast "$@"
cargo run "${windows[@]}" -- run quickstart --out "$CARGO_TARGET_DIR/quickstart" --force
