# `make` builds the plugin and the command. Every target installs the system packages that it lacks.

CARGO ?= cargo
# Debian's GDAL bindings belong to the system's Python.
PYTHON ?= /usr/bin/python3
PREFIX ?= /usr/local
# GDAL has one folder for plugins, whatever the prefix.
PLUGIN_DIR ?= $(shell scripts/plugin-dir.sh)
# In a process that GDAL shares, a second copy of SQLite would break the first one's file locks.
export LIBSQLITE3_SYS_USE_PKG_CONFIG := 1

PLUGINS := target/gdalplugins
VENV := target/venv
LIBRARY := libarpent.$(if $(filter Darwin,$(shell uname -s)),dylib,so)
WITH_PLUGIN := GDAL_DRIVER_PATH=$(CURDIR)/$(PLUGINS)
PYTEST := $(WITH_PLUGIN) $(VENV)/bin/pytest
COMPLETIONS := bash:bash-completion/completions/arpent zsh:zsh/site-functions/_arpent fish:fish/vendor_completions.d/arpent.fish

.PHONY: build debug demo check test test-all lint bench fuzz pyogrio install uninstall deb dist clean

build:
	@scripts/setup.sh build
	$(CARGO) build --release --locked
	@mkdir -p $(PLUGINS)
	@# A new file, not new content: a running QGIS may have the old one mapped.
	cp target/release/$(LIBRARY) $(PLUGINS)/.new && mv $(PLUGINS)/.new $(PLUGINS)/ogr_Arpent.so

# An unoptimised build, with its plugin in target/debug/gdalplugins.
debug:
	@scripts/setup.sh build
	$(CARGO) build --locked
	@mkdir -p target/debug/gdalplugins
	ln -f target/debug/$(LIBRARY) target/debug/gdalplugins/ogr_Arpent.so

demo: build
	@rm -f target/village.gpkg target/village-gdal.gpkg
	target/release/arpent convert samples/edigeo-99123000AB01.tar.bz2 target/village.gpkg
	$(WITH_PLUGIN) ogr2ogr target/village-gdal.gpkg samples/edigeo-99123000AB01.tar.bz2
	target/release/arpent qgis target/village.gpkg -o target/village.qgs
	@ogrinfo -q target/village.gpkg PARCELLE -fid 1 -geom=SUMMARY
	@echo "Open target/village.qgs in QGIS to see the plan."

$(VENV)/ready: tests/requirements.txt
	@scripts/setup.sh build test
	$(PYTHON) -m venv --system-site-packages $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@

# The loop after an edit. It leaves out the ring builder's long property tests, and most of tests/.
FAST_TESTS := $(addprefix tests/test_,$(addsuffix .py,docs edigeo_read messages sdts_read))
check: debug $(VENV)/ready
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/ruff check
	$(CARGO) test --locked --quiet --lib --bins -- --skip topology::area::tests
	GDAL_DRIVER_PATH=$(CURDIR)/target/debug/gdalplugins ARPENT=$(CURDIR)/target/debug/arpent \
		$(VENV)/bin/pytest -m "not heavy and not native" $(FAST_TESTS)

lint: $(VENV)/ready
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --features client -- -D warnings
	$(CARGO) clippy --locked --no-default-features -- -D warnings
	$(CXX) -std=c++17 -fsyntax-only -Wall -Wextra -Wshadow -Werror $$(gdal-config --cflags | sed 's/-I/-isystem /g') cbindings/*.cpp
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/ruff check
	$(VENV)/bin/mypy
	@# Apart, because the Python package has the same name.
	$(VENV)/bin/mypy --allow-subclassing-any qgis-plugin/arpent
	$(VENV)/bin/shellcheck --severity=warning --shell=sh .ci/run */*.sh

test: build lint
	@scripts/setup.sh test
	$(WITH_PLUGIN) $(CARGO) test --locked --workspace --features client
	$(PYTEST) -m "not heavy"
	scripts/test-other-gdal.sh trixie

# Adds QGIS, R, PostGIS, pyogrio, the packages, and the newest GDAL and QGIS.
test-all: test dist
	@scripts/setup.sh extra
	$(PYTEST) -m heavy
	scripts/test-other-gdal.sh sid
	$(WITH_PLUGIN) scripts/test-other-qgis.sh sid $(VENV)/bin/pytest

# DATA is any folder of lots and transfers. Without it, lots are generated: see docs/performance.md.
bench: build $(VENV)/ready
	@scripts/setup.sh bench
	$(WITH_PLUGIN) $(VENV)/bin/python -m benches $(if $(DATA),--data "$(DATA)") $(ONLY)

SECONDS ?= 600
fuzz: build $(VENV)/ready
	$(WITH_PLUGIN) fuzz/run.sh $(SECONDS) $(ONLY)

pyogrio:
	@scripts/setup.sh build
	python3 scripts/build_for_pyogrio.py

# It does not depend on `build`, so that `sudo make install` needs no Rust.
install: | $(PLUGINS)/ogr_Arpent.so
	@test -n "$(PLUGIN_DIR)"
	install -d "$(DESTDIR)$(PLUGIN_DIR)" "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 $(PLUGINS)/ogr_Arpent.so "$(DESTDIR)$(PLUGIN_DIR)"
	install -m 755 target/release/arpent "$(DESTDIR)$(PREFIX)/bin"
	for pair in $(COMPLETIONS); do file="$(DESTDIR)$(PREFIX)/share/$${pair#*:}"; \
		install -d "$$(dirname "$$file")" && target/release/arpent completion $${pair%%:*} >"$$file" || exit 1; done

$(PLUGINS)/ogr_Arpent.so:
	$(MAKE) build

uninstall:
	rm -f "$(DESTDIR)$(PLUGIN_DIR)/ogr_Arpent.so" "$(DESTDIR)$(PREFIX)/bin/arpent"
	for pair in $(COMPLETIONS); do rm -f "$(DESTDIR)$(PREFIX)/share/$${pair#*:}"; done

deb: build
	@scripts/setup.sh deb
	packaging/deb.sh

# Every package, in target/dist. With PROFILE=dev, all but the .deb are unoptimised.
PROFILE ?= dist
dist: deb
	@scripts/setup.sh dist
	rm -rf target/dist
	$(PYTHON) packaging/dist.py linux windows --profile $(PROFILE)
	cp target/arpent_*.deb target/dist

clean:
	rm -rf target
