#!/bin/sh
# Prints the folder in which GDAL looks for plugins when no variable is set.

gdal-config --plugindir 2>/dev/null | grep '^/' && exit
# Before 3.9, only the library itself holds the path.
library=$(ldd "$(command -v ogrinfo)" | grep -o '/[^ ]*libgdal[^ ]*')
tr '\0' '\n' <"$library" | grep -a -m 1 '^/.*/gdalplugins$' && exit
echo "Cannot tell where GDAL keeps its plugins: set PLUGIN_DIR." >&2
exit 1
