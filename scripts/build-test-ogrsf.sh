#!/bin/sh
# Builds test_ogrsf for the system's GDAL if need be, and prints its path.
set -eu
cd "$(dirname "$0")/.."

suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
if [ ! -x "target/debian/$suite/test_ogrsf" ]; then
    . scripts/debian-suite.sh
    # shellcheck disable=SC2046 # the flags are meant to be split
    build_test_ogrsf $(gdal-config --cflags)
fi
echo "$PWD/target/debian/$suite/test_ogrsf"
