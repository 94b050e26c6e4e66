//! Makes one set of layers of the transfers that were read.

use foldhash::HashSet;

use super::merge;
use crate::dataset::{Dataset, Host, Store, findings};
use crate::diag::{Finding, Result};
use crate::model::{Contents, unique_name};
use crate::sdts::read::Reading;

/// `remarks` are the findings that belong to no one transfer.
pub(super) fn dataset(
    mut readings: Vec<Reading>,
    mut remarks: Vec<Finding>,
    merges: bool,
    host: &dyn Host,
) -> Result<Dataset> {
    let crs = readings.first().and_then(|first| first.crs.clone());
    let is_geographic = readings.iter().any(|reading| reading.is_geographic);
    for reading in &mut readings {
        for mut finding in reading.findings.drain(..) {
            if reading.crs != crs {
                finding.point = None;
            }
            remarks.push(finding);
        }
    }
    let mut contents = if merges {
        merge::merged(readings, &mut remarks)
    } else {
        side_by_side(readings)
    };
    if !remarks.is_empty() {
        contents.tables.push(findings::table(&remarks, crs));
    }
    let mut taken = HashSet::default();
    for table in &mut contents.tables {
        let name = &mut table.schema.name;
        *name = unique_name(name, |name| taken.contains(&name.to_ascii_uppercase()));
        taken.insert(name.to_ascii_uppercase());
    }
    let mut dataset = Dataset::of(contents, &Store::new(host))?;
    dataset.warnings = findings::warnings(findings::summarise(&remarks));
    dataset.is_geographic = is_geographic;
    Ok(dataset)
}

/// Several transfers have modules of the same names, so each then gives its own name to all that it has.
fn side_by_side(readings: Vec<Reading>) -> Contents {
    let is_alone = readings.len() == 1;
    let mut all = Contents::default();
    for reading in readings {
        let prefix = reading.prefix();
        let mut contents = reading.contents;
        if !is_alone {
            add_prefix(&mut contents, &prefix);
        }
        all.tables.extend(contents.tables);
        all.domains.extend(contents.domains);
        all.metadata.extend(contents.metadata);
    }
    all
}

fn add_prefix(contents: &mut Contents, prefix: &str) {
    for table in &mut contents.tables {
        table.schema.name.insert_str(0, prefix);
        for domain in table.schema.fields.iter_mut().flat_map(|it| &mut it.domain) {
            domain.insert_str(0, prefix);
        }
    }
    for domain in &mut contents.domains {
        domain.name.insert_str(0, prefix);
    }
    for (key, _) in &mut contents.metadata {
        key.insert_str(0, prefix);
    }
}
