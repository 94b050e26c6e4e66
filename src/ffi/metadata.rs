//! The metadata by which GDAL describes a driver.

use quick_xml::escape::escape;

use crate::dataset::manifest::{Manifest, OptionKind, OptionSpec};

pub(crate) fn of(manifest: &Manifest) -> Vec<(&'static str, String)> {
    let mut items = vec![
        ("DMD_LONGNAME", manifest.long_name.to_owned()),
        ("DMD_HELPTOPIC", manifest.help.to_owned()),
        ("DMD_EXTENSIONS", manifest.extensions.join(" ")),
        ("DMD_SUPPORTED_SQL_DIALECTS", "OGRSQL SQLITE".to_owned()),
        (
            "DMD_OPENOPTIONLIST",
            option_list("OpenOptionList", manifest.open_options),
        ),
        (
            "DMD_CREATIONOPTIONLIST",
            option_list("CreationOptionList", manifest.creation_options),
        ),
        ("DMD_CREATIONFIELDDATATYPES", manifest.field_types.join(" ")),
        (
            "DMD_CREATIONFIELDDATASUBTYPES",
            manifest.field_subtypes.join(" "),
        ),
        (
            "DMD_CREATION_FIELD_DOMAIN_TYPES",
            "Coded Range Glob".to_owned(),
        ),
        (
            "DMD_CREATION_FIELD_DEFN_FLAGS",
            "WidthPrecision AlternativeName Domain".to_owned(),
        ),
        (
            "DS_LAYER_CREATIONOPTIONLIST",
            "<LayerCreationOptionList/>".to_owned(),
        ),
        ("ARPENT_VERSION", env!("CARGO_PKG_VERSION").to_owned()),
    ];
    items.retain(|(_, value)| !value.is_empty());
    items.extend(
        manifest
            .capabilities
            .iter()
            .map(|&capability| (capability, "YES".to_owned())),
    );
    items
}

fn option_list(element: &str, options: &[OptionSpec]) -> String {
    if options.is_empty() {
        return String::new();
    }
    let options: String = options.iter().map(option).collect();
    format!("<{element}>{options}</{element}>")
}

fn option(spec: &OptionSpec) -> String {
    let name = spec.name;
    let kind = match spec.kind {
        OptionKind::Boolean => "boolean",
        OptionKind::Integer => "int",
        OptionKind::Real => "float",
        OptionKind::Text => "string",
        OptionKind::Choice => "string-select",
    };
    let description = escape(spec.description);
    let default = spec.default.map_or(String::new(), |default| {
        format!(" default='{}'", escape(default))
    });
    let values: String = spec
        .values
        .iter()
        .map(|value| format!("<Value>{value}</Value>"))
        .collect();
    format!(
        "<Option name='{name}' type='{kind}' description='{description}'{default}>{values}</Option>"
    )
}
