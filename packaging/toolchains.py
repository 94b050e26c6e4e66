"""The compilers for each platform, installed under target/packages where the system lacks them."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/packages"
TOOLS = WORK / "tools"

MATURIN = "maturin==1.16.0"
WHEEL = "wheel==0.48.0"
ZIG = "ziglang==0.15.2"

LINUX_TARGET = "x86_64-unknown-linux-gnu"
WINDOWS_TARGET = "x86_64-pc-windows-gnu"
# The oldest that Rust supports: CentOS 7, Debian 8, Ubuntu 14.04.
GLIBC = "2.17"

Environment = dict[str, str]

# A package has a SQLite of its own, which need not take a lock to count each allocation.
OWN_SQLITE: Environment = {
    "LIBSQLITE3_SYS_USE_PKG_CONFIG": "0",
    "LIBSQLITE3_FLAGS": "-DSQLITE_DEFAULT_MEMSTATUS=0",
}


def run(*command: str | Path, env: Environment | None = None, cwd: Path = ROOT) -> None:
    subprocess.run(command, env=os.environ | (env or {}), cwd=cwd, check=True)


def output(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", cwd=ROOT, check=True).stdout


def install_tools(*requirements: str) -> None:
    if not (TOOLS / "bin/pip").exists():
        run(sys.executable, "-m", "venv", TOOLS)
    run(TOOLS / "bin/pip", "install", "--quiet", *requirements)


def write_script(path: Path, line: str) -> str:
    path.write_text(f'#!/bin/sh\n{line} "$@"\n')
    path.chmod(0o755)
    return str(path)


def for_host() -> Environment:
    return {}


def for_linux() -> Environment:
    """Zig compiles the C and links, since it can do so against an older glibc than the system's."""
    install_tools(MATURIN, ZIG)
    # Maturin's wrapper drops the arguments that zig refuses. Its own --zig would serve the module but not the command.
    maturin = shlex.quote(str(TOOLS / "bin/maturin"))
    compiler = write_script(WORK / "zig-cc", f"exec {maturin} zig cc -- -target x86_64-linux-gnu.{GLIBC}")
    return {
        "CARGO_ZIGBUILD_PYTHON_PATH": str(TOOLS / "bin/python"),
        "CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER": compiler,
        "CC_x86_64_unknown_linux_gnu": compiler,
        **OWN_SQLITE,
    }


def for_windows() -> Environment:
    run(ROOT / "scripts/setup.sh", "windows")
    environment = dict(OWN_SQLITE)
    if not add_rust_target(WINDOWS_TARGET):
        print(f"rustup cannot provide {WINDOWS_TARGET}, so its std is built from Debian's source.", flush=True)
        environment |= debian_rust()
    return environment


def add_rust_target(target: str) -> bool:
    if Path(output("rustc", "--print", "target-libdir", "--target", target).strip()).is_dir():
        return True
    if shutil.which("rustup") is None:
        return False
    return subprocess.run(["rustup", "target", "add", target], cwd=ROOT).returncode == 0


def debian_rust() -> Environment:
    """Debian's newest compiler with the source of its std. They conflict with rustup, so are only unpacked."""
    folder = WORK / "rust"
    compiler = folder / "rustc"
    if not compiler.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        run(ROOT / "scripts/setup.sh", "rust-web")
        std = dependency("libstd-rust-web-dev", "libstd-rust-web-")
        packages = ["rustc-web", "rust-web-src", "libstd-rust-web-dev", std, dependency(std, "libllvm")]
        run("apt-get", "download", "-qq", *packages, cwd=folder)
        for package in sorted(folder.glob("*.deb")):
            run("dpkg-deb", "--extract", package, folder)
            package.unlink()
        libraries = shlex.quote(str(folder / "usr/lib" / output("cc", "-print-multiarch").strip()))
        write_script(compiler, f"LD_LIBRARY_PATH={libraries} exec {shlex.quote(str(folder / 'usr/bin/rustc'))}")
    return {"RUSTC": str(compiler), "RUSTC_BOOTSTRAP": "1", "CARGO_UNSTABLE_BUILD_STD": "std"}


def dependency(package: str, prefix: str) -> str:
    """The package with this prefix that another needs. Its name holds a version, which moves."""
    return next(word for word in output("apt-cache", "depends", package).split()[1:] if word.startswith(prefix))
