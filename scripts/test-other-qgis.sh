#!/bin/sh
# Runs the tests of the QGIS plugin in the QGIS of another Debian release, without installing anything:
# test-other-qgis.sh SUITE PYTEST [ARGUMENT...]
set -eu
cd "$(dirname "$0")/.."
suite=$1
shift

qgis=$PWD/target/debian/$suite/qgis
root=$qgis/root
libraries=$root/usr/lib/$(cc -print-multiarch)
if [ ! -x "$qgis/bin/qgis_process" ]; then
    . scripts/debian-suite.sh
    mkdir -p "$qgis/archives/partial" "$qgis/bin"
    suite_apt -o "Dir::Cache::Archives=$qgis/archives" install --download-only qgis python3-qgis qgis-providers
    for package in "$qgis"/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    # Installing would have put the list of coordinate systems in its place.
    cp "$root/usr/share/qgis/resources/srs-template.db" "$root/usr/share/qgis/resources/srs.db"
    # Qt asks for OpenSSL by a name without a version, and would mix this system's with that release's.
    for name in libssl libcrypto; do ln -sf "$libraries/$name".so.* "$libraries/$name.so"; done
    loader=$(ls "$libraries"/ld-linux*)
    for program in qgis qgis_process; do
        # Debian's programs of these names are scripts that start the real ones.
        cat >"$qgis/bin/$program" <<END
#!/bin/sh
export QGIS_PREFIX_PATH="$root/usr" PYTHONHOME="$root/usr" PYTHONPATH="$root/usr/lib/python3/dist-packages"
export QT_PLUGIN_PATH="$libraries/qt5/plugins:$libraries/qt6/plugins"
export GDAL_DATA="$root/usr/share/gdal" PROJ_DATA="$root/usr/share/proj"
exec "$loader" --library-path "$libraries:$libraries/blas:$libraries/lapack:$libraries/pulseaudio:$libraries/libproxy:$root/usr/lib" \\
    "$root/usr/bin/$program.bin" "\$@"
END
        chmod +x "$qgis/bin/$program"
    done
fi

QT_QPA_PLATFORM=offscreen "$qgis/bin/qgis" --version
ARPENT_QGIS=$qgis/bin "$@" tests/test_qgis_plugin_window.py
