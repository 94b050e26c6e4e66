#!/bin/sh
# Installs the Debian packages that a job needs and that are missing: setup.sh JOB...
set -eu

packages=""
for job in "$@"; do
    case $job in
    build) packages="$packages g++ pkg-config libclang-dev libgdal-dev libsqlite3-dev gdal-bin" ;;
    test) packages="$packages python3-gdal python3-numpy python3-venv bzip2 xz-utils zstd p7zip-full valgrind" ;;
    extra) packages="$packages python3-qgis qgis-providers fonts-liberation r-cran-sf postgresql postgresql-postgis
        qgis xvfb xauth xdotool chromium" ;;
    bench) packages="$packages time bzip2$(command -v npm >/dev/null || echo ' npm')" ;;
    deb) packages="$packages dpkg-dev python3" ;;
    dist) packages="$packages gcc libc6-dev python3-venv" ;;
    windows) packages="$packages gcc-mingw-w64-x86-64-win32" ;;
    wine) packages="$packages gcc-mingw-w64-x86-64-win32 wine wine64" ;;
    # What the LLVM of Debian's Rust needs, where packaging/toolchains.py unpacks it.
    rust-web) packages="$packages libedit2 libxml2 libz3-4" ;;
    *) echo "setup.sh: unknown job $job" >&2 && exit 2 ;;
    esac
done

# Someone who points the build at their own GDAL has no use for Debian's.
if [ -n "${GDAL_INCLUDE_DIR:-}" ] || [ -n "${ARPENT_NO_SETUP:-}" ]; then
    exit 0
fi
if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. If the next step fails, install the equivalents of:$packages"
    exit 0
fi

missing=""
for package in $packages; do
    # Some of these names are virtual, so what is provided counts too.
    dpkg-query -W -f '${db:Status-Status} ${Package}, ${Provides},\n' | grep -Eq "^installed( .*,)? $(echo "$package" | sed 's/+/\\+/g')[, ]" ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing the missing system packages${as_root:+ with sudo}:$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086 # the list is meant to be split
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
