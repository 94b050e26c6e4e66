//! Makes one set of layers of the transfers that were read.

use std::sync::Arc;

use crate::dataset::{Dataset, Host, Layer, Store, findings};
use crate::diag::{Finding, Result};
use crate::model::{Table, unique_name};
use crate::sdts::read::Reading;

/// The label of a transfer's catalog, and what was read from it.
pub(crate) type Labelled = (String, Reading);

pub(crate) fn dataset(
    readings: Vec<Labelled>,
    mut remarks: Vec<Finding>,
    host: &dyn Host,
) -> Result<Dataset> {
    let mut dataset = Dataset::default();
    let (is_alone, crs) = (
        readings.len() == 1,
        readings
            .first()
            .and_then(|(_, reading)| reading.crs.clone()),
    );
    let mut tables: Vec<Table> = Vec::new();
    let mut add = |mut table: Table| {
        let is_taken = |name: &str| {
            tables
                .iter()
                .any(|known| known.schema.name.eq_ignore_ascii_case(name))
        };
        table.schema.name = unique_name(&table.schema.name, is_taken);
        tables.push(table);
    };
    for (
        label,
        Reading {
            contents,
            crs: own_crs,
            findings,
        },
    ) in readings
    {
        // Several transfers have modules of the same names.
        let prefix = if is_alone {
            String::new()
        } else {
            format!(
                "{}_",
                label[..label.len() - "CATD.DDF".len()].replace('/', "_")
            )
        };
        for mut table in contents.tables {
            table.schema.name.insert_str(0, &prefix);
            table
                .schema
                .fields
                .iter_mut()
                .flat_map(|field| &mut field.domain)
                .for_each(|name| name.insert_str(0, &prefix));
            add(table);
        }
        dataset.metadata.extend(
            contents
                .metadata
                .into_iter()
                .map(|(key, value)| (format!("{prefix}{key}"), value)),
        );
        for mut domain in contents.domains {
            domain.name.insert_str(0, &prefix);
            dataset.domains.push(domain);
        }
        remarks.extend(findings.into_iter().map(|finding| Finding {
            point: finding.point.filter(|_| own_crs == crs),
            ..finding
        }));
    }
    if !remarks.is_empty() {
        add(findings::table(&remarks, crs));
    }
    dataset.warnings = findings::warnings(findings::summarise(&remarks));
    let store = Store::new(host);
    for table in tables {
        dataset.layers.push(Arc::new(Layer::of(table, &store)?));
    }
    Ok(dataset)
}
