//! The contents of `plugin-manifest/`, as constants.

#[derive(Debug)]
pub(crate) struct Manifest {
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
pub(crate) struct OptionSpec {
    pub name: &'static str,
    pub kind: OptionKind,
    pub description: &'static str,
    pub default: Option<&'static str>,
    pub values: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum OptionKind {
    Boolean,
    Integer,
    Real,
    Text,
    Choice,
}

include!(concat!(env!("OUT_DIR"), "/manifest.rs"));
