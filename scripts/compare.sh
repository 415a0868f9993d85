#!/usr/bin/env bash
# Times cbmon's whole analysis beside a bare filter bank, at two rates, then on ten times the input.
set -euo pipefail
export LC_ALL=C

built=${CARGO_TARGET_DIR:-target}/release
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT

"${CC:-cc}" -O3 -march=native -ffast-math -Wall -Wextra -Werror scripts/compare-bank.c -lfftw3f -lm -o "$work/bank"

# Prints processor seconds, wall seconds and peak MiB.
cost() {
    command time -f '%U %S %e %M' -o "$work/cost" "$@" >"$work/output" 2>/dev/null
    awk '{ printf "%.2f %.2f %.1f", $1 + $2, $3, $4 / 1024 }' "$work/cost"
}

bank() {
    cost "$work/bank" "$rate" "$work/wisdom" <"$work/minute.cu8"
}

analysis() {
    cost "$built/cbmon" analyze "$work/$1.cu8" --rate "$rate" --center 27.5M --json
}

for rate in 2400000 2048000; do
    "$built/examples/busy_band" "$rate" >"$work/quarter.cu8"
    cat "$work"/quarter.cu8{,,,} >"$work/minute.cu8"
    cat "$work"/minute.cu8{,,,,,,,,,} >"$work/ten.cu8"
    sync
    # The first run plans the FFTs, which is not counted.
    bank >/dev/null
    echo "one minute at $rate S/s: bank s | cbmon s, wall s, MiB | times as fast"
    for _ in 1 2 3 4 5 6 7; do
        echo "$(bank) $(analysis minute)" | awk '{ printf "%s | %s %s %s | %.2f\n", $1, $4, $5, $6, $1 / $4 }'
    done | sort -t '|' -k 3 -n
    echo "transmissions found, of 40: $(grep -c '"type":"transmission"' "$work/output")"
    # The first reading of a new file costs the kernel far more than later ones.
    cat "$work/ten.cu8" >/dev/null
    echo "ten minutes: cbmon s, wall s, MiB: $(analysis ten)"
done
