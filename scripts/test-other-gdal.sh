#!/bin/sh
# Builds the plugin for the GDAL of another Debian release and runs the tests in it, without installing
# anything: test-other-gdal.sh SUITE [PYTEST ARGUMENT...]
set -eu
cd "$(dirname "$0")/.."
suite=$1
shift

work=$PWD/target/debian/$suite
root=$work/root
libraries=$root/usr/lib/$(cc -print-multiarch)
if [ ! -x "$work/bin/test_ogrsf" ]; then
    . scripts/debian-suite.sh
    suite_apt install --download-only gdal-bin python3-gdal python3-pytest
    (cd "$work/archives" && suite_apt download libgdal-dev)
    for package in "$work"/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    # The linker must find this GDAL, and not the C library that lies beside it.
    mkdir -p "$work/link" "$work/bin" "$work/plugins"
    ln -sf "$libraries/libgdal.so" "$work/link"
    build_test_ogrsf -I"$root/usr/include/gdal" -L"$work/link" -Wl,--allow-shlib-undefined,--unresolved-symbols=ignore-in-shared-libs
    loader=$(ls "$libraries"/ld-linux*)
    for program in "$root/usr/bin/ogrinfo" "$root/usr/bin/ogr2ogr" "$root/usr/bin/python3" "$work/test_ogrsf"; do
        wrapper=$work/bin/$(basename "$program")
        printf '#!/bin/sh\nexec "%s" --library-path "%s" "%s" "$@"\n' \
            "$loader" "$libraries:$libraries/blas:$libraries/lapack:$root/usr/lib" "$program" >"$wrapper"
        chmod +x "$wrapper"
    done
fi

version=$(sed -n 's/.*define GDAL_RELEASE_NAME *"\([0-9.]*\).*/\1/p' "$root/usr/include/gdal/gdal_version.h")
c++ -std=c++17 -fsyntax-only -Wall -Wextra -Wshadow -Werror -isystem "$root/usr/include/gdal" cbindings/*.cpp
# A debug build also checks for overflow, and can be made to panic.
GDAL_VERSION=$version GDAL_INCLUDE_DIR=$root/usr/include/gdal GDAL_LIB_DIR=$work/link GDAL_DYNAMIC=1 cargo build --locked --lib
cp target/debug/libarpent.so "$work/plugins/ogr_Arpent.so"

echo "Testing with GDAL $version"
export PATH="$work/bin:$PATH" PYTHON=python3 PYTHONHOME="$root/usr" TEST_OGRSF=test_ogrsf ARPENT_DEBUG_BUILD=1
export GDAL_DRIVER_PATH="$work/plugins" GDAL_DATA="$root/usr/share/gdal" PROJ_DATA="$root/usr/share/proj"
python3 -m pytest -m "not heavy and not native" "$@"
