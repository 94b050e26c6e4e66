//! The contents of `plugin-manifest/`, and the GDAL metadata made from them.

use quick_xml::escape::escape;

#[derive(Debug)]
pub struct Manifest {
    pub name: &'static str,
    pub long_name: &'static str,
    pub help: &'static str,
    pub extensions: &'static [&'static str],
    pub capabilities: &'static [&'static str],
    pub field_types: &'static [&'static str],
    pub field_subtypes: &'static [&'static str],
    pub open_options: &'static [OptionSpec],
    pub creation_options: &'static [OptionSpec],
}

#[derive(Debug)]
pub struct OptionSpec {
    pub name: &'static str,
    /// GDAL's word for its type.
    pub kind: &'static str,
    pub description: &'static str,
    pub default: Option<&'static str>,
    pub values: &'static [&'static str],
}

include!(concat!(env!("OUT_DIR"), "/manifest.rs"));

impl Manifest {
    pub fn metadata(&self) -> Vec<(&'static str, String)> {
        let mut items = vec![
            ("DMD_LONGNAME", self.long_name.to_owned()),
            ("DMD_HELPTOPIC", self.help.to_owned()),
            ("DMD_EXTENSIONS", self.extensions.join(" ")),
            ("DMD_SUPPORTED_SQL_DIALECTS", "OGRSQL SQLITE".to_owned()),
            (
                "DMD_OPENOPTIONLIST",
                option_list("OpenOptionList", self.open_options),
            ),
            (
                "DMD_CREATIONOPTIONLIST",
                option_list("CreationOptionList", self.creation_options),
            ),
            ("DMD_CREATIONFIELDDATATYPES", self.field_types.join(" ")),
            (
                "DMD_CREATIONFIELDDATASUBTYPES",
                self.field_subtypes.join(" "),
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
            self.capabilities
                .iter()
                .map(|&capability| (capability, "YES".to_owned())),
        );
        items
    }
}

fn option_list(element: &str, options: &[OptionSpec]) -> String {
    let option = |OptionSpec {
                      name,
                      kind,
                      description,
                      default,
                      values,
                  }: &OptionSpec| {
        let default = default
            .map(|default| format!(" default='{}'", escape(default)))
            .unwrap_or_default();
        let values: String = values
            .iter()
            .map(|value| format!("<Value>{value}</Value>"))
            .collect();
        format!(
            "<Option name='{name}' type='{kind}' description='{}'{default}>{values}</Option>",
            escape(*description)
        )
    };
    if options.is_empty() {
        String::new()
    } else {
        format!(
            "<{element}>{}</{element}>",
            options.iter().map(option).collect::<String>()
        )
    }
}
