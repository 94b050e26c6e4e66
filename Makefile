# `make` builds the plugin and the command. `make demo` and `make test` also install what they need.

CARGO ?= cargo
# Debian's GDAL bindings belong to the system's Python.
PYTHON ?= /usr/bin/python3

PLUGINS := target/gdalplugins
VENV := target/venv
LIBRARY := libarpent.$(if $(filter Darwin,$(shell uname -s)),dylib,so)
WITH_PLUGIN := GDAL_DRIVER_PATH=$(CURDIR)/$(PLUGINS)

.PHONY: build
build:
	@scripts/setup.sh build
	$(CARGO) build --release --locked
	@mkdir -p $(PLUGINS)
	@# A new file, not new content: a running QGIS may have the old one mapped.
	cp target/release/$(LIBRARY) $(PLUGINS)/.new && mv $(PLUGINS)/.new $(PLUGINS)/ogr_Arpent.so
