//! `arpent doctor`: asks the `ogrinfo` on the PATH, and explains its answer.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use arpent::{Format, Language};

use crate::words::{Verdict, say};

const DRIVERS: [Format; 2] = [Format::Edigeo, Format::Sdts];
const PLUGIN: &str = if cfg!(windows) {
    "ogr_Arpent.dll"
} else {
    "ogr_Arpent.so"
};
/// What Cargo calls the library, and GDAL ignores.
const OTHER_NAMES: [&str; 4] = [
    "libarpent.so",
    "libogr_Arpent.so",
    "libarpent.dylib",
    "arpent.dll",
];

struct Answer {
    output: String,
    log: String,
}

fn ask(program: &str, argument: &str) -> Option<Answer> {
    let done = Command::new(program)
        .arg(argument)
        .env("CPL_DEBUG", "ON")
        .output()
        .ok()?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    Some(Answer {
        output: text(&done.stdout),
        log: text(&done.stderr),
    })
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// All is well if both drivers load.
pub(crate) fn run(language: Language) -> Verdict {
    let (Some(version), Some(formats)) = (ask("ogrinfo", "--version"), ask("ogrinfo", "--formats"))
    else {
        let text = say!(
            language,
            "There is no ogrinfo on the PATH, so there is no GDAL to ask.\nInstall it: on Debian and Ubuntu, gdal-bin.\nThe other commands need no GDAL.\n"
        );
        return Verdict {
            text,
            is_well: false,
        };
    };
    let is_listed = |driver: Format| {
        formats
            .output
            .lines()
            .any(|line| line.trim_start().starts_with(driver.name()))
    };
    let is_loaded = DRIVERS.into_iter().all(is_listed);
    let mut lines = vec![say!(
        language,
        "ogrinfo is {version}.",
        version = version.output
    )];
    if is_loaded {
        lines.extend(reassurance(&formats.log, language));
    } else {
        lines.push(say!(
            language,
            "It does not load the plugin, so it would open a .THF with GDAL's own driver."
        ));
        lines.push(diagnosis(&version.output, &formats.log, language));
    }
    Verdict {
        text: lines.join("\n") + "\n",
        is_well: is_loaded,
    }
}

fn reassurance(log: &str, language: Language) -> Vec<String> {
    let loaded_from = log
        .lines()
        .filter(|line| line.contains(PLUGIN))
        .find_map(|line| line.split("Auto register ").nth(1)?.split(" using").next());
    let mut lines = vec![match loaded_from {
        Some(path) => say!(
            language,
            "It loads EDIGEO_PCI and SDTS_CADD from {path}.",
            path
        ),
        None => say!(language, "It loads EDIGEO_PCI and SDTS_CADD."),
    }];
    if variable("GDAL_DRIVER_PATH").is_some() {
        lines.push(say!(language, "A program started without GDAL_DRIVER_PATH, as QGIS is from a menu, needs: make install."));
    }
    lines.push(say!(
        language,
        "The pyogrio and fiona wheels bring a GDAL of their own. For pyogrio: make pyogrio."
    ));
    lines
}

/// The cause, and what to do.
fn diagnosis(version: &str, log: &str, language: Language) -> String {
    let is_ours = |name: &str| {
        DRIVERS
            .iter()
            .any(|driver| driver.name().eq_ignore_ascii_case(name))
    };
    for name in ["GDAL_SKIP", "OGR_SKIP"] {
        if variable(name).is_some_and(|list| list.split([' ', ',']).any(is_ours)) {
            return say!(
                language,
                "{name} tells GDAL to leave it out.\nTake its drivers out of {name}.",
                name
            );
        }
    }
    if variable("GDAL_DRIVER_PATH").is_some_and(|path| path.eq_ignore_ascii_case("disable")) {
        return say!(
            language,
            "GDAL_DRIVER_PATH=disable turns all plugins off.\nUnset it."
        );
    }
    let is_complaint = |line: &&str| {
        line.starts_with("ERROR") && (line.contains("Arpent") || line.contains("libgdal"))
    };
    if let Some(complaint) = log.lines().find(is_complaint) {
        let cause = say!(
            language,
            "It finds the file and refuses it, as it does one built for another GDAL: {complaint}",
            complaint
        );
        return format!("{cause}\n{}", advice_to_rebuild(language));
    }
    misplacement(version, language)
}

fn advice_to_rebuild(language: Language) -> String {
    say!(
        language,
        "Build it again with this GDAL's headers first on the PATH: make clean install."
    )
}

/// Why GDAL does not find a plugin that it could use.
fn misplacement(version: &str, language: Language) -> String {
    let numbers: Vec<&str> = version
        .trim_start_matches("GDAL ")
        .split(['.', ','])
        .take(2)
        .collect();
    let minor = numbers.join(".");
    let standard = standard_folder();
    let folders: Vec<PathBuf> = match variable("GDAL_DRIVER_PATH") {
        Some(list) => env::split_paths(&list).collect(),
        None => vec![standard.clone()],
    };
    let holding = |name: &str| folders.iter().find(|folder| folder.join(name).is_file());
    if let Some(folder) = holding(PLUGIN) {
        if folder.join(&minor).is_dir() {
            return say!(
                language,
                "{folder} has a folder {minor}, so GDAL looks only there.\nMove {plugin} into it.",
                folder = folder.display(),
                minor,
                plugin = PLUGIN
            );
        }
        let cause = say!(
            language,
            "{path} is there, but GDAL cannot use it.\nCheck that it is readable.",
            path = folder.join(PLUGIN).display()
        );
        return format!("{cause} {}", advice_to_rebuild(language));
    }
    if let Some(folder) = OTHER_NAMES.into_iter().find_map(holding) {
        return say!(
            language,
            "{folder} has the library under a name that GDAL ignores.\nName it {plugin}, as make does.",
            folder = folder.display(),
            plugin = PLUGIN
        );
    }
    if standard.join(PLUGIN).is_file() {
        return say!(
            language,
            "It is in {folder}, which GDAL_DRIVER_PATH hides.\nUnset that variable, or add this folder to it.",
            folder = standard.display()
        );
    }
    let names: Vec<String> = folders
        .iter()
        .map(|folder| folder.display().to_string())
        .collect();
    let cause = say!(
        language,
        "There is no {plugin} in {folders}.",
        plugin = PLUGIN,
        folders = names.join(", ")
    );
    let advice = match built_folder() {
        Some(folder) => say!(
            language,
            "Run make install, or set GDAL_DRIVER_PATH={folder}.",
            folder = folder.display()
        ),
        None => say!(language, "Run make install."),
    };
    format!("{cause}\n{advice}")
}

/// Where `make` left the plugin, if this command is run from the same checkout.
fn built_folder() -> Option<PathBuf> {
    let folder = env::current_exe()
        .ok()?
        .parent()?
        .parent()?
        .join("gdalplugins");
    folder.join(PLUGIN).is_file().then_some(folder)
}

/// Where GDAL looks when no variable is set.
fn standard_folder() -> PathBuf {
    let stated = ask("gdal-config", "--plugindir")
        .map(|answer| PathBuf::from(answer.output))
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
    let libraries = ask("ldd", program.to_str()?)?.output;
    let library = libraries
        .split_whitespace()
        .find(|word| word.starts_with('/') && word.contains("libgdal"))?;
    let bytes = std::fs::read(library).ok()?;
    let path = bytes
        .split(|&byte| byte == 0)
        .find(|text| text.starts_with(b"/") && text.ends_with(b"/gdalplugins"))?;
    Some(Path::new(str::from_utf8(path).ok()?).to_owned())
}
