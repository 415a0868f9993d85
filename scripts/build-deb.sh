#!/usr/bin/env bash
# Packs the release build into TARGET/debian/cbmon_VERSION_ARCHITECTURE.deb. `make deb` runs it.
set -euo pipefail
umask 022
cd "$(dirname "${BASH_SOURCE[0]}")/.."

target=$("${CARGO:-cargo}" metadata --no-deps --format-version 1 | sed 's/.*"target_directory":"\([^"]*\)".*/\1/')
binary=$target/release/cbmon
version=$("$binary" --version | cut -d' ' -f2)
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
root=$work/debian/cbmon
share=$root/usr/share
doc=$share/doc/cbmon

install -D --strip "$binary" "$root/usr/bin/cbmon"
install -D -m 644 -t "$root/usr/lib/systemd/system" packaging/cbmon.service
install -D -m 644 -t "$root/etc/cbmon" packaging/cbmon.toml
install -D -m 644 -t "$doc" README.md
cp -R --no-preserve=mode docs samples "$doc"
{
    printf 'cbmon may be used under the Apache License 2.0 (/usr/share/common-licenses/Apache-2.0),\n'
    printf 'or, as you choose, under this licence.\n\n'
    cat LICENSE-MIT
} >"$doc/copyright"
"$binary" manual "$share"
gzip -9n "$share"/man/man1/*

install -D -t "$root/DEBIAN" packaging/debian/{postinst,prerm,postrm}
echo /etc/cbmon/cbmon.toml >"$root/DEBIAN/conffiles"
(cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)

# dpkg's tools read debian/control and debian/changelog in the folder where they run.
cp packaging/debian/control "$work/debian"
maintainer=$(sed -n 's/^Maintainer: //p' packaging/debian/control)
printf 'cbmon (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' "$version" "$version" "$maintainer" \
    "$(date --rfc-email --date "@${SOURCE_DATE_EPOCH:-$(date +%s)}")" >"$work/debian/changelog"
gzip -9n <"$work/debian/changelog" >"$doc/changelog.gz"
(cd "$work" && dpkg-shlibdeps "$root/usr/bin/cbmon" && dpkg-gencontrol -P"$root")

mkdir -p "$target/debian"
dpkg-deb --root-owner-group --build "$root" "$target/debian"
