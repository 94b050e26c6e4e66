//! Turns `plugin-manifest/` into constants and, for the plugin, compiles the C++ and binds its header.

use std::error::Error;
use std::fmt::Write as _;
use std::path::PathBuf;
use std::{env, fs};

use serde::Deserialize;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const DRIVERS: [&str; 2] = ["edigeo_pci", "sdts_cadd"];

fn main() -> Result<()> {
    println!("cargo:rerun-if-changed=plugin-manifest");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("manifest.rs"), manifest()?)?;
    // Without the plugin the DLL exports nothing, and MinGW then tries to export more than a DLL can.
    if env::var("TARGET")?.ends_with("windows-gnu") {
        println!("cargo:rustc-link-arg=-Wl,--exclude-all-symbols");
    }
    #[cfg(feature = "plugin")]
    plugin::build(&out)?;
    Ok(())
}

/// The C++ subclasses that GDAL needs, and the header that they share with Rust.
#[cfg(feature = "plugin")]
mod plugin {
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    use super::Result;

    pub(crate) fn build(out: &Path) -> Result<()> {
        println!("cargo:rerun-if-changed=cbindings");
        println!("cargo:rerun-if-env-changed=GDAL_INCLUDE_DIR");
        bind_header(&out.join("abi.rs"))?;
        compile_shim()
    }

    fn bind_header(to: &Path) -> Result<()> {
        let bindings = bindgen::Builder::default()
            .header("cbindings/arpent.h")
            .allowlist_file(".*arpent\\.h")
            .prepend_enum_name(false)
            .derive_default(true)
            .generate()?;
        Ok(bindings.write_to_file(to)?)
    }

    fn compile_shim() -> Result<()> {
        // gdal-sys finds GDAL in the same two ways, and links to it.
        let (includes, version) = match env::var_os("GDAL_INCLUDE_DIR") {
            Some(folder) => (vec![PathBuf::from(folder)], env::var("GDAL_VERSION")?),
            None => {
                let gdal = pkg_config::Config::new()
                    .cargo_metadata(false)
                    .probe("gdal")?;
                (gdal.include_paths, gdal.version)
            }
        };
        println!("cargo:rustc-env=ARPENT_GDAL_VERSION={version}");
        let mut build = cc::Build::new();
        build
            .cpp(true)
            .std("c++17")
            .flag_if_supported("-fvisibility=hidden")
            .flag_if_supported("/EHsc");
        let system_include = if build.get_compiler().is_like_msvc() {
            "/I"
        } else {
            "-isystem"
        };
        for folder in includes {
            build.flag(system_include).flag(folder);
        }
        let mut sources: Vec<PathBuf> = fs::read_dir("cbindings")?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<_>>()?;
        sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
        sources.sort();
        Ok(build.files(sources).try_compile("arpent_shim")?)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Driver {
    name: String,
    long_name: String,
    help: String,
    extensions: Vec<String>,
    capabilities: Vec<String>,
    field_types: Vec<String>,
    field_subtypes: Vec<String>,
    open_options: Vec<DriverOption>,
    creation_options: Vec<DriverOption>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct DriverOption {
    name: String,
    #[serde(rename = "type")]
    kind: OptionKind,
    description: String,
    default: Option<String>,
    #[serde(default)]
    values: Vec<String>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
enum OptionKind {
    #[serde(rename = "boolean")]
    Boolean,
    #[serde(rename = "int")]
    Integer,
    #[serde(rename = "float")]
    Real,
    #[serde(rename = "string")]
    Text,
    #[serde(rename = "string-select")]
    Choice,
}

fn manifest() -> Result<String> {
    let load = |name: &str| -> Result<Driver> {
        Ok(toml::from_str(&fs::read_to_string(format!(
            "plugin-manifest/{name}.toml"
        ))?)?)
    };
    let limits = load("limits")?.open_options;
    let mut code = format!(
        "pub(crate) static LIMITS: &[OptionSpec] = &[{}];\n",
        options(&limits)
    );
    for file in DRIVERS {
        let Driver {
            name,
            long_name,
            help,
            extensions,
            capabilities,
            field_types,
            field_subtypes,
            open_options,
            creation_options,
        } = load(file)?;
        let open = options(&[open_options, limits.clone()].concat());
        let creation = options(&creation_options);
        writeln!(
            code,
            "pub(crate) static {name}: Manifest = Manifest {{ name: {name:?}, long_name: {long_name:?}, help: {help:?}, \
             extensions: &{extensions:?}, capabilities: &{capabilities:?}, field_types: &{field_types:?}, \
             field_subtypes: &{field_subtypes:?}, open_options: &[{open}], creation_options: &[{creation}] }};"
        )?;
    }
    Ok(code)
}

fn options(options: &[DriverOption]) -> String {
    let literal = |DriverOption {
                       name,
                       kind,
                       description,
                       default,
                       values,
                   }: &DriverOption| {
        format!(
            "OptionSpec {{ name: {name:?}, kind: OptionKind::{kind:?}, description: {description:?}, default: {default:?}, values: &{values:?} }}"
        )
    };
    options.iter().map(literal).collect::<Vec<_>>().join(", ")
}
