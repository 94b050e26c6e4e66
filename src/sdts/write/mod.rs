//! Writes a transfer in the CADD profile (§1.3.1, §1.3.2).
//!
//! Rows are never all in memory. `census` goes through every layer once, for what must be known before the
//! first record: above all the extent, to which `precision` fits a grid. `layer` then writes one layer at a time,
//! and `global` describes the result.

mod attributes;
mod census;
mod conic;
mod dictionary;
mod drawing;
mod extent;
mod features;
mod fitting;
mod global;
mod graphics;
mod heights;
mod layer;
mod layouts;
mod module;
mod objects;
mod options;
mod output;
mod precision;
mod suffixes;
#[cfg(test)]
mod tests;

pub(crate) use options::WriteOptions;

use super::extension::{DescribedLayer, Description, Heights};
use crate::dataset::{Dataset, Host, Meter, Stage, Writer};
use crate::diag::{Error, Message, Result, message};
use crate::model::Crs;
use crate::storage::File;
use crate::storage::output::Sink;
use attributes::Columns;
use census::Census;
use extent::Extent;
use features::Source;
use graphics::Graphics;
use layer::LayerWriter;
use module::Encoding;
use output::Output;
use precision::Precision;

impl Writer for WriteOptions {
    fn write(&self, source: &Dataset, sink: &Sink<'_>, host: &dyn Host) -> Result<Vec<Message>> {
        write(source, self, host, &mut |file| sink.append(file))
    }
}

/// Hands each module to `append` as soon as it is whole, or a large one in parts, and the catalog last.
/// Returns the warnings.
pub(crate) fn write(
    dataset: &Dataset,
    options: &WriteOptions,
    host: &dyn Host,
    append: &mut dyn FnMut(File) -> Result<()>,
) -> Result<Vec<Message>> {
    let crs = common_crs(dataset)?;
    let sources = Source::all(dataset, options)?;
    let rows: u64 = dataset.layers.iter().map(|layer| layer.len).sum();
    let meter = Meter::new(host, Stage::Writing, (1 + layer::PASSES) * rows);
    let mut output = Output::new(append);

    let mut extent = Extent::default();
    let mut censuses = Vec::new();
    for source in &sources {
        censuses.push(Census::take(source, &mut extent, &meter)?);
    }
    let suffixes = suffixes::assign(&sources, &censuses, &mut output.warnings)?;
    let precision = Precision::fit(&extent, &sources, options, &mut output.warnings)?;
    let max_records = censuses.iter().map(|census| census.max_records).max();
    let encoding = Encoding::new(&options.prefix, precision, max_records.unwrap_or(0));

    let mut description = Description {
        domains: dataset.domains.clone(),
        metadata: global::kept_metadata(dataset),
        crs,
        ..Description::default()
    };
    if precision.has_z {
        let crs = description.crs.as_ref();
        description.heights = Some(Heights {
            unit: heights::unit(dataset, crs, options, host, &mut output.warnings),
            axis: precision.axes[2],
        });
    }

    let mut writer = LayerWriter::new(
        &encoding,
        Graphics::new(dataset.is_geographic),
        &meter,
        &mut output,
    );
    let mut all_columns = Vec::new();
    for ((source, census), suffixes) in sources.iter().zip(&censuses).zip(&suffixes) {
        let module = format!("AP{}", suffixes[0]);
        let columns = Columns::new(source.schema(), census.extras, module);
        writer.write(source, census, suffixes, &columns)?;
        description.layers.push(DescribedLayer {
            module: columns.module.clone(),
            schema: source.schema().clone(),
            labels: columns.labels.clone(),
        });
        description
            .cadd_layers
            .extend(census.groups.described(&columns.module, suffixes));
        all_columns.push(columns);
    }
    let tally = writer.finish()?;
    precision.report_shifts(tally.shifts, options, &mut output.warnings);

    description.needs_version_2 = tally.needs_version_2;
    for table in description.tables() {
        let name = table.schema.name.clone();
        let columns = Columns::new(&table.schema, Default::default(), name);
        output.put(columns.module_of(&table.rows, &encoding))?;
        all_columns.push(columns);
    }
    let transfer = global::Transfer {
        dataset,
        options,
        description: &description,
        encoding: &encoding,
        tally,
    };
    transfer.finish(&all_columns, output)
}

fn common_crs(dataset: &Dataset) -> Result<Option<Crs>> {
    let mut stated = dataset
        .layers
        .iter()
        .filter_map(|layer| Some((&layer.schema.name, layer.schema.crs.as_ref()?)));
    let Some((first, crs)) = stated.next() else {
        return Ok(None);
    };
    match stated.find(|(_, other)| *other != crs) {
        Some((second, other)) => Err(Error::unsuitable(message!(
            "a transfer has one CRS, but layer {first} is in {crs} and layer {second} in {other}; reproject them, as with -t_srs",
            first,
            crs = crs.name(),
            second,
            other = other.name()
        ))),
        None => Ok(Some(crs.clone())),
    }
}
