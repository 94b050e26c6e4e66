//! Writes one exchange for each sheet, from features alone.
//!
//! `source` takes the layers into a [`Plan`]. `links`, `sheets` and `labels` complete it, and `vectors`,
//! `catalog` and `header` write each sheet's ten files.

mod catalog;
mod earlier;
mod header;
mod labels;
mod links;
mod options;
mod plan;
mod sheets;
mod source;
mod values;
mod vectors;

pub(crate) use earlier::own_output;
pub(crate) use options::WriteOptions;

use super::standard::{is_standard_system, reference_of};
use crate::dataset::{Dataset, Host, Writer};
use crate::diag::{Error, Message, Result};
use crate::model::{Contents, Crs};
use crate::storage::output::Sink;
use crate::storage::{File, Output, archive};
use plan::Plan;

impl Writer for WriteOptions {
    fn write(&self, source: &Dataset, sink: &Sink<'_>, _host: &dyn Host) -> Result<Vec<Message>> {
        let output = write(&source.contents()?, self)?;
        sink.put(output.files)?;
        Ok(output.warnings.into_iter().map(Message::verbatim).collect())
    }
}

pub(crate) fn write(contents: &Contents, options: &WriteOptions) -> Result<Output> {
    let mut plan = Plan::new(options.date);
    let references = source::read(contents, &mut plan)?;
    let reference = reference(contents, &mut plan)?;
    let sheets = sheets::find(&mut plan, options)?;
    links::complete(&mut plan, &references);
    labels::complete(&mut plan, &references);
    sheets::distribute(&mut plan, &sheets);

    let mut files = Vec::new();
    for (sheet, members) in sheets.iter().zip(sheets::members(&plan, sheets.len())) {
        let lot = vectors::write(&mut plan, sheet, &members);
        let mut own = header::write(sheet, &lot, reference, options)?;
        own.extend(catalog::write(&plan, &sheet.lot));
        own.extend(lot.files);
        let name = format!("edigeo-{}", sheet.name());
        if options.is_archived {
            let time = u64::try_from(options.date.days_since_1970()).unwrap_or(0) * 86_400;
            let bytes =
                archive::pack(&own, time).map_err(|error| Error::io(name.as_ref(), error))?;
            files.push(File {
                label: format!("{name}.tar.bz2"),
                bytes,
            });
        } else {
            own.rotate_left(1);
            files.extend(own.into_iter().map(|File { label, bytes }| File {
                label: format!("{name}/{label}"),
                bytes,
            }));
        }
    }
    Ok(Output {
        files,
        warnings: plan.warnings.finish(),
    })
}

/// The REL code of the one CRS that all layers are in.
fn reference(contents: &Contents, plan: &mut Plan) -> Result<&'static str> {
    let mut found: Option<(&str, &'static str)> = None;
    for schema in contents.tables.iter().map(|table| &table.schema) {
        if schema.geometry.is_none() || !plan.classes.iter().any(|class| class.layer == schema.name)
        {
            continue;
        }
        let (layer, advice) = (schema.name.as_str(), "such as EPSG:2154 or a conic zone");
        let refuse = |cause: String| Error::unsuitable(format!("layer {layer} {cause}"));
        let reference = match &schema.crs {
            None => {
                return Err(refuse(format!(
                    "has no CRS; assign one with -a_srs, {advice}"
                )));
            }
            Some(Crs::Epsg(code)) => reference_of(*code),
            Some(Crs::Wkt(_)) => None,
        };
        let name = schema.crs.as_ref().map(Crs::name).unwrap_or_default();
        let reference = reference.ok_or_else(|| {
            refuse(format!(
                "is in {name}, a CRS that the standard lacks; reproject with -t_srs to one {advice}"
            ))
        })?;
        let (first, common) = *found.get_or_insert((layer, reference));
        if common != reference {
            return Err(refuse(format!(
                "is in {reference} and layer {first} in {common}; reproject them to one CRS with -t_srs"
            )));
        }
    }
    let (_, reference) = found.ok_or_else(|| {
        Error::unsuitable("there is no layer with geometry; the least is PARCELLE, with IDU")
    })?;
    if !is_standard_system(reference) {
        plan.warnings.add(format!(
            "published lots use the system {reference}, but Annex 1 does not list it"
        ));
    }
    Ok(reference)
}
