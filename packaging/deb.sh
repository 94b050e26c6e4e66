#!/bin/sh
# Packs what `make` built into target/arpent_VERSION_ARCHITECTURE.deb.
set -eu
cd "$(dirname "$0")/.."
umask 022

work=$PWD/target/deb
root=$work/debian/arpent
rm -rf "$work" target/arpent_*.deb
make --silent install DESTDIR="$root" PREFIX=/usr
install -d "$root/DEBIAN" "$root/usr/share/doc/arpent/docs" "$root/usr/share/zsh/vendor-completions"
mv "$root/usr/share/zsh/site-functions/_arpent" "$root/usr/share/zsh/vendor-completions"
rmdir "$root/usr/share/zsh/site-functions"
install -m 644 LICENSE "$root/usr/share/doc/arpent/copyright"
python3 packaging/licences.py >"$root/usr/share/doc/arpent/THIRD-PARTY-LICENSES.txt"
install -m 644 README.md "$root/usr/share/doc/arpent"
install -m 644 docs/* "$root/usr/share/doc/arpent/docs"
plugin=$(find "$root" -name ogr_Arpent.so)
strip --strip-unneeded "$plugin" "$root/usr/bin/arpent"

: >"$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O --warnings=0 "$plugin" "$root/usr/bin/arpent" | cut -d = -f 2-)
# GDAL refuses a plugin built for another minor version, even where the library keeps its name.
gdal=$(echo "$libraries" | grep -o 'libgdal[^ ,]*' | head -n 1)
minor=$(gdal-config --version | cut -d . -f 1,2)
version=$(target/release/arpent --version | cut -d ' ' -f 2)
cat >"$root/DEBIAN/control" <<END
Package: arpent
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-Arpent}${DEBEMAIL:+ <$DEBEMAIL>}
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: $libraries, $gdal (>= $minor), $gdal (<< ${minor%.*}.$((${minor#*.} + 1))~)
Recommends: gdal-bin
Section: science
Priority: optional
Description: GDAL drivers for EDIGEO and SDTS
 Reads and writes the French cadastral plan (PCI) and SDTS transfers in
 ogr2ogr, QGIS and any other program that uses GDAL $minor.
END
dpkg-deb --root-owner-group --build "$root" target
