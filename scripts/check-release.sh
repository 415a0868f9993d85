#!/usr/bin/env bash
# Checks today's libraries against the last release: item by item with cargo-semver-checks, and by compiling
# that release's program, tests and examples, which also sees a changed type.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

release=59555c1
if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "cbmon: this copy lacks the history back to release $release, so the libraries are not checked against it." >&2
    exit 0
fi

root=$PWD
built=${CARGO_TARGET_DIR:-$root/target}
PATH=$PATH:$built/tools/bin
if ! command -v cargo-semver-checks >/dev/null; then
    echo "cbmon: Installing cargo-semver-checks in $built/tools. It needs Rust 1.93 or later." >&2
    # Unoptimised, it builds in a fraction of the time, and still checks in a second.
    CARGO_PROFILE_DEV_DEBUG=false "${CARGO:-cargo}" install --quiet --locked --debug --root "$built/tools" \
        cargo-semver-checks@0.51.0
fi
"${CARGO:-cargo}" semver-checks --baseline-rev "$release" --release-type minor -p cbmon-calib -p cbmon-dsp -p cbmon-sim

client=$(mktemp -d)
trap 'rm -rf "$client"' EXIT
git archive "$release" | tar -x -C "$client"
cd "$client"
# An example shares this file.
mkdir -p benches/stages
cp dsp/benches/stages/load.rs benches/stages
for library in calib dsp sim; do
    cp -R "$library/tests" "$library/examples" .
    rm -r "$library"
done
# The libraries stay members of today's workspace, whose dependencies they inherit.
sed -e '/^members = /d' -e "s#path = \"\\(calib\\|dsp\\|sim\\)\", version = \"[^\"]*\"#path = \"$root/\\1\"#" Cargo.toml >manifest
mv manifest Cargo.toml
"${CARGO:-cargo}" check --quiet --all-targets --target-dir "$built"
echo "The code of release $release compiles against today's libraries."
