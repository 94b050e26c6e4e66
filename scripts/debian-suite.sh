# Sourced with $suite set. Points apt at that Debian release, on this system's own mirror, with all its
# state under $work. Nothing is installed.

work=$PWD/target/debian/${suite:?}
mkdir -p "$work/lists/partial" "$work/archives/partial"
find_mirror() { apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $own_suite" | head -n 1; }
own_suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(find_mirror)
if [ -z "$mirror" ]; then
    echo "apt has no mirror for $own_suite: this needs Debian." >&2
    exit 1
fi
for kind in deb deb-src; do
    echo "$kind [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
done >"$work/sources.list"
: >"$work/status"
cat >"$work/apt.conf" <<END
Dir::Etc { SourceList "$work/sources.list"; SourceParts "-"; };
Dir::State { Lists "$work/lists"; Status "$work/status"; Extended_States "$work/states"; };
Dir::Cache "$work";
APT { Install-Recommends "false"; Sandbox::User "$(id -un)"; };
END
suite_apt() { apt-get -c "$work/apt.conf" -qq -y "$@" >&2; }
suite_apt update

# Compiles GDAL's conformance program, which no binary package has, with these extra arguments.
build_test_ogrsf() {
    mkdir -p "$work/source"
    (cd "$work/source" && suite_apt source --download-only --tar-only gdal &&
        tar -xf gdal_*.orig.tar.* --strip-components=2 --wildcards '*/apps/test_ogrsf.cpp' '*/apps/commonutils.h')
    c++ -std=c++17 -w -DGDAL_COMPILATION "$work/source/test_ogrsf.cpp" -o "$work/test_ogrsf" "$@" -lgdal -pthread
}
