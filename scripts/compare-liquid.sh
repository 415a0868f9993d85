#!/usr/bin/env bash
# Times cbmon's whole analysis beside liquid-dsp's channelizer alone, then on ten times the input.
set -euo pipefail

built=${CARGO_TARGET_DIR:-target}/release
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT

"${CC:-cc}" -O3 -march=native -Wall -Wextra -Werror scripts/compare-liquid.c -lliquid -lm -o "$work/liquid"
"$built/examples/busy_band" >"$work/quarter.cu8"
cat "$work"/quarter.cu8{,,,} >"$work/minute.cu8"
cat "$work"/minute.cu8{,,,,,,,,,} >"$work/ten.cu8"
sync

# Prints processor seconds, wall seconds and peak MiB.
cost() {
    command time -f '%U %S %e %M' -o "$work/cost" "$@" >"$work/output" 2>/dev/null
    LC_ALL=C awk '{ printf "%.2f %.2f %.1f", $1 + $2, $3, $4 / 1024 }' "$work/cost"
}

analysis() {
    cost "$built/cbmon" analyze "$work/$1.cu8" --rate 2.4M --center 27.5M --json
}

echo "one minute: liquid-dsp s | cbmon s, wall s, MiB | times faster"
for _ in 1 2 3 4 5; do
    echo "$(cost "$work/liquid" <"$work/minute.cu8") $(analysis minute)" |
        LC_ALL=C awk '{ printf "%s | %s %s %s | %.1f\n", $1, $4, $5, $6, $1 / $4 }'
done
echo "transmissions found, of 40: $(grep -c '"type":"transmission"' "$work/output")"
echo "ten minutes: cbmon s, wall s, MiB: $(analysis ten)"
