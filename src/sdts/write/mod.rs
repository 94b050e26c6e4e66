//! Writes a transfer in the CADD profile (§1.3.1, §1.3.2).
//!
//! `features` cuts geometries into pieces, `precision` fits a grid to them, `objects` and `attributes`
//! write each layer's modules, and `global` describes the result.

mod attributes;
mod features;
mod global;
mod graphics;
mod module;
mod objects;
mod options;
mod precision;

pub(crate) use options::WriteOptions;

use super::HeightUnit;
use super::extension::{DescribedLayer, Description};
use crate::dataset::{Choice, Dataset, Host, Writer};
use crate::diag::{Error, Message, Result};
use crate::model::{Contents, Crs, Table};
use crate::storage::Output;
use crate::storage::output::Sink;
use attributes::Columns;
use features::Feature;
use graphics::Graphics;
use module::{Encoding, ModuleWriter};

impl Writer for WriteOptions {
    fn write(&self, source: &Dataset, sink: &Sink<'_>, _host: &dyn Host) -> Result<Vec<Message>> {
        let options = Self {
            is_geographic: source.is_geographic,
            ..self.clone()
        };
        let output = write(&source.contents()?, &options)?;
        sink.put(output.files)?;
        Ok(output.warnings.into_iter().map(Message::verbatim).collect())
    }
}

/// The two characters that end the names of a layer's modules. Two letters could spell another module's name.
fn suffixes() -> impl Iterator<Item = String> {
    let characters = || ('0'..='9').chain('A'..='Z');
    let mixed = characters().flat_map(move |first| characters().map(move |second| [first, second]));
    let mixed = mixed.filter(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit());
    (1..100)
        .map(|number| format!("{number:02}"))
        .chain(mixed.map(String::from_iter))
}

pub(crate) fn write(contents: &Contents, options: &WriteOptions) -> Result<Output> {
    let (tables, mut warnings) = (&contents.tables, Vec::new());
    if tables.len() > suffixes().count() {
        let (count, most) = (tables.len(), suffixes().count());
        return Err(Error::unsuitable(format!(
            "SDTS module names allow {most} layers, and there are {count}"
        )));
    }
    let crs = common_crs(tables)?;
    let mut layers: Vec<Vec<Feature>> = tables
        .iter()
        .map(features::of_table)
        .collect::<Result<_>>()?;
    let precision = precision::fit(&mut layers, options, &mut warnings)?;
    let stated_unit = contents
        .metadata
        .iter()
        .find(|(key, _)| key == "Z_UNIT")
        .and_then(|(_, name)| HeightUnit::named(name));
    let height_unit = options
        .height_unit
        .or(stated_unit)
        .unwrap_or(HeightUnit::Metre);
    let most_records = layers
        .iter()
        .map(|features| features::most_records(features))
        .max()
        .unwrap_or(0);
    let encoding = Encoding::new(&options.prefix, &precision, most_records);

    let mut description = Description {
        domains: contents.domains.clone(),
        metadata: contents
            .metadata
            .iter()
            .filter(|(key, _)| !global::is_rewritten(key))
            .cloned()
            .collect(),
        heights: precision.has_z.then_some((height_unit, precision.axes[2])),
        crs,
        layers: Vec::new(),
    };
    let (mut modules, mut columns) = (Vec::<ModuleWriter<'_>>::new(), Vec::new());
    let mut graphics = Graphics::new(&encoding, options.is_geographic);
    let mut tally = objects::Tally::default();
    for ((table, features), suffix) in tables.iter().zip(&layers).zip(suffixes()) {
        let own = Columns::of(table, features, format!("AP{suffix}"));
        modules.push(own.write(features, &encoding));
        if table.schema.geometry.is_some() {
            modules.extend(objects::write(
                &own,
                features,
                &encoding,
                &mut graphics,
                &mut tally,
            ));
        }
        let (module, labels) = (own.module.clone(), own.labels.clone());
        description.layers.push(DescribedLayer {
            module,
            schema: table.schema.clone(),
            labels,
        });
        columns.push(own);
    }
    if tables.iter().all(|table| table.schema.geometry.is_none()) {
        modules.extend(objects::minimum(&encoding));
    }
    modules.extend(graphics.finish());
    let described = description.tables();
    for table in &described {
        let own = Columns::of(table, &[], table.schema.name.clone());
        modules.push(own.write(&[], &encoding));
        columns.push(own);
    }
    let transfer = global::Transfer {
        contents,
        options,
        description: &description,
        precision: &precision,
        tally,
    };
    Ok(Output {
        files: transfer.finish(modules, &columns, &encoding),
        warnings,
    })
}

fn common_crs(tables: &[Table]) -> Result<Option<Crs>> {
    let mut stated = tables
        .iter()
        .filter_map(|table| Some((&table.schema.name, table.schema.crs.as_ref()?)));
    let Some((first, crs)) = stated.next() else {
        return Ok(None);
    };
    match stated.find(|(_, other)| *other != crs) {
        Some((name, other)) => Err(Error::unsuitable(format!(
            "a transfer has one CRS, but layer {first} is in {} and layer {name} in {}; reproject them, as with -t_srs",
            crs.name(),
            other.name()
        ))),
        None => Ok(Some(crs.clone())),
    }
}
