//! `arpent doctor`: asks the `ogrinfo` on the PATH, and explains its answer.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use arpent::Format;

use crate::words::{Verdict, printable};

const DRIVERS: [Format; 2] = [Format::Edigeo, Format::Sdts];

const PLUGIN: &str = if cfg!(windows) {
    "ogr_Arpent.dll"
} else {
    "ogr_Arpent.so"
};
const REBUILD: &str =
    "Build it again with this GDAL's headers first on the PATH: make clean install.";

/// What a program prints, and what it complains of.
fn ask(program: &str, argument: &str) -> Option<(String, String)> {
    let output = Command::new(program)
        .arg(argument)
        .env("CPL_DEBUG", "ON")
        .output()
        .ok()?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    Some((text(&output.stdout), text(&output.stderr)))
}

/// All is well if both drivers load.
pub(crate) fn run() -> Verdict {
    let Some(((version, _), (formats, log))) =
        ask("ogrinfo", "--version").zip(ask("ogrinfo", "--formats"))
    else {
        return Verdict { text: "There is no ogrinfo on the PATH, so there is no GDAL to ask.\nInstall it: on Debian and Ubuntu, gdal-bin.\n".to_owned(), is_well: false };
    };
    let is_listed = |driver: Format| {
        formats
            .lines()
            .any(|line| line.trim_start().starts_with(driver.name()))
    };
    let is_loaded = DRIVERS.into_iter().all(is_listed);
    let mut lines = vec![format!("ogrinfo is {version}.")];
    if is_loaded {
        let from = log
            .lines()
            .filter(|line| line.contains(PLUGIN))
            .find_map(|line| line.split("Auto register ").nth(1)?.split(" using").next());
        lines.push(format!(
            "It loads EDIGEO_PCI and SDTS_CADD{}.",
            from.map_or(String::new(), |path| format!(" from {path}"))
        ));
        if env::var_os("GDAL_DRIVER_PATH").is_some() {
            lines.push(
                "A program started without GDAL_DRIVER_PATH, as QGIS is from a menu, needs: make install."
                    .to_owned(),
            );
        }
        lines.push(
            "The pyogrio and fiona wheels bring a GDAL of their own. For pyogrio: make pyogrio."
                .to_owned(),
        );
    } else {
        lines.push(
            "It does not load the plugin, so it would open a .THF with GDAL's own driver."
                .to_owned(),
        );
        lines.extend(diagnosis(&version, &log));
    }
    Verdict {
        text: lines.iter().map(|line| printable(line) + "\n").collect(),
        is_well: is_loaded,
    }
}

/// The cause, and what to do.
fn diagnosis(version: &str, log: &str) -> [String; 2] {
    let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let is_ours = |name: &str| {
        DRIVERS
            .iter()
            .any(|driver| driver.name().eq_ignore_ascii_case(name))
    };
    let complaint = log.lines().find(|line| {
        line.starts_with("ERROR") && (line.contains("Arpent") || line.contains("libgdal"))
    });
    let minor: Vec<&str> = version
        .trim_start_matches("GDAL ")
        .split(['.', ','])
        .take(2)
        .collect();
    let (minor, standard) = (minor.join("."), standard_folder());
    let folders: Vec<PathBuf> = variable("GDAL_DRIVER_PATH")
        .map_or(vec![standard.clone()], |list| {
            env::split_paths(&list).collect()
        });
    let holding = |name: &str| folders.iter().find(|folder| folder.join(name).is_file());
    let skipping = ["GDAL_SKIP", "OGR_SKIP"]
        .into_iter()
        .find(|name| variable(name).is_some_and(|list| list.split([' ', ',']).any(is_ours)));

    if let Some(name) = skipping {
        [
            format!("{name} tells GDAL to leave it out."),
            format!("Take its drivers out of {name}."),
        ]
    } else if variable("GDAL_DRIVER_PATH").is_some_and(|path| path.eq_ignore_ascii_case("disable"))
    {
        [
            "GDAL_DRIVER_PATH=disable turns all plugins off.".to_owned(),
            "Unset it.".to_owned(),
        ]
    } else if let Some(complaint) = complaint {
        [
            format!(
                "It finds the file and refuses it, as it does one built for another GDAL: {complaint}"
            ),
            REBUILD.to_owned(),
        ]
    } else if let Some(folder) = holding(PLUGIN).filter(|folder| folder.join(&minor).is_dir()) {
        [
            format!(
                "{} has a folder {minor}, so GDAL looks only there.",
                folder.display()
            ),
            format!("Move {PLUGIN} into it."),
        ]
    } else if let Some(folder) = holding(PLUGIN) {
        [
            format!(
                "{} is there, but GDAL cannot use it.",
                folder.join(PLUGIN).display()
            ),
            format!("Check that it is readable. {REBUILD}"),
        ]
    } else if let Some(folder) = [
        "libarpent.so",
        "libogr_Arpent.so",
        "libarpent.dylib",
        "arpent.dll",
    ]
    .into_iter()
    .find_map(holding)
    {
        [
            format!(
                "{} has the library under a name that GDAL ignores.",
                folder.display()
            ),
            format!("Name it {PLUGIN}, as make does."),
        ]
    } else if folders != [standard.clone()] && standard.join(PLUGIN).is_file() {
        [
            format!(
                "It is in {}, which GDAL_DRIVER_PATH hides.",
                standard.display()
            ),
            "Unset that variable, or add this folder to it.".to_owned(),
        ]
    } else {
        let names: Vec<String> = folders
            .iter()
            .map(|folder| folder.display().to_string())
            .collect();
        let built = env::current_exe()
            .ok()
            .and_then(|exe| Some(exe.parent()?.parent()?.join("gdalplugins")));
        let shortcut = built
            .filter(|folder| folder.join(PLUGIN).is_file())
            .map(|folder| format!(", or set GDAL_DRIVER_PATH={}", folder.display()));
        [
            format!("There is no {PLUGIN} in {}.", names.join(" or ")),
            format!("Run make install{}.", shortcut.unwrap_or_default()),
        ]
    }
}

/// Where GDAL looks when no variable is set.
fn standard_folder() -> PathBuf {
    let stated = ask("gdal-config", "--plugindir")
        .map(|(folder, _)| PathBuf::from(folder))
        .filter(|folder| folder.is_absolute());
    stated
        .or_else(folder_named_by_library)
        .unwrap_or_else(|| "GDAL's folder of plugins".into())
}

/// Before 3.9, only the library itself holds the path.
fn folder_named_by_library() -> Option<PathBuf> {
    let program = env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join("ogrinfo"))
        .find(|path| path.is_file())?;
    let (libraries, _) = ask("ldd", program.to_str()?)?;
    let library = libraries
        .split_whitespace()
        .find(|word| word.starts_with('/') && word.contains("libgdal"))?;
    let bytes = std::fs::read(library).ok()?;
    let path = bytes
        .split(|&byte| byte == 0)
        .find(|text| text.starts_with(b"/") && text.ends_with(b"/gdalplugins"))?;
    Some(Path::new(str::from_utf8(path).ok()?).to_owned())
}
