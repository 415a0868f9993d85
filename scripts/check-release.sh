#!/usr/bin/env bash
# Compiles the last release's program, tests and examples against today's libraries.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

release=59555c1
if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "cbmon: this copy lacks the history back to release $release, so the libraries are not checked against it." >&2
    exit 0
fi

root=$PWD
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
"${CARGO:-cargo}" check --quiet --all-targets --target-dir "${CARGO_TARGET_DIR:-$root/target}"
echo "The code of release $release compiles against today's libraries."
