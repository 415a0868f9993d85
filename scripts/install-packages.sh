#!/usr/bin/env bash
# Installs the system packages that a job lacks on Debian and Ubuntu, and names them elsewhere.
set -euo pipefail

build=(make gcc libc6-dev pkg-config libsoapysdr-dev libasound2-dev soapysdr-module-rtlsdr soapysdr-module-hackrf)
test=("${build[@]}" g++ librtlsdr-dev libhackrf-dev rtl-sdr mosquitto mosquitto-clients gpsd)
# These two often come from elsewhere than the system's packages.
command -v npm >/dev/null || test+=(nodejs npm)
command -v "${CHROMIUM:-chromium}" chromium-browser google-chrome >/dev/null || test+=(chromium)
case ${1-} in
build) packages=("${build[@]}") ;;
test) packages=("${test[@]}") ;;
lint) packages=("${test[@]}" shellcheck libfftw3-dev) ;;
deb) packages=("${build[@]}" dpkg-dev) ;;
fit) packages=("${build[@]}" sox libsox-fmt-base) ;;
compare) packages=("${build[@]}" libfftw3-dev time) ;;
*)
    echo "usage: $0 build|test|lint|deb|fit|compare" >&2
    exit 2
    ;;
esac

say() {
    echo "cbmon: $*" >&2
}

if ! command -v "${CARGO:-cargo}" >/dev/null; then
    say "cargo was not found. Install Rust with rustup, then run this again."
    exit 1
fi

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    say "This is not Debian or Ubuntu, so nothing is installed for you."
    say "You need your system's equivalents of: ${packages[*]}"
    exit 0
fi

missing=()
for package in "${packages[@]}"; do
    status=$(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null || true)
    grep -qx installed <<<"$status" || missing+=("$package")
done
((${#missing[@]})) || exit 0

# Without --no-install-recommends every SoapySDR module comes along, and some search the network.
install=(apt-get install --yes --no-install-recommends "${missing[@]}")
as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
        say "System packages are missing. As root, run: ${install[*]}"
        exit 1
    fi
    as_root=(sudo "${as_root[@]}")
fi

say "Installing the missing system packages: ${missing[*]}"
# One unreachable source fails the update, yet the others may well have what is needed.
"${as_root[@]}" apt-get update -qq || say "apt-get update failed; trying with the package lists as they are."
"${as_root[@]}" "${install[@]}"
