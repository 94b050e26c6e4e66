#!/bin/sh
# Fuzzes each target, or those named, for some seconds: run.sh SECONDS [TARGET...]
set -eu
cd "$(dirname "$0")/.."
seconds=$1
shift

export PATH="$PWD/target/tools/bin:$PATH"
# Linking each target with LTO takes longer than it could save.
export CARGO_PROFILE_RELEASE_LTO=off
command -v cargo-fuzz >/dev/null || cargo install cargo-fuzz --locked --root target/tools
target/venv/bin/python tests/seeds.py target/corpus
# The address sanitizer needs a nightly compiler, and these targets reach no unsafe code of ours.
names=${*:-$(cargo fuzz list)}
for name in $names; do
    cargo fuzz run --sanitizer none --debug-assertions --codegen-units 16 --target-dir target/fuzz "$name" "target/corpus/$name" -- \
        -max_total_time="$seconds" -timeout=10 -rss_limit_mb=1024 -artifact_prefix="target/corpus/$name-"
done
