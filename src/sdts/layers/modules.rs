//! One table for each object or attribute module.

use foldhash::HashSet;

use super::columns::OwnColumns;
use super::join::{Joiner, Match};
use super::shapes::Shapes;
use crate::diag::Findings;
use crate::model::{Contents, Domain, Schema, unique_name};
use crate::sdts::options::ReadOptions;
use crate::sdts::profile::is_attribute;
use crate::sdts::setting::Setting;
use crate::sdts::transfer::Transfer;
use crate::sdts::transfer::attributes::Attributes;
use crate::sdts::transfer::dictionary::Dictionary;

pub(super) fn contents(
    transfer: &Transfer<'_>,
    setting: &Setting,
    shapes: &mut Shapes,
    shown: &[usize],
    options: &ReadOptions,
    findings: &mut Findings,
) -> Contents {
    let dictionary = Dictionary::read(transfer, setting.is_cadd);
    let read = |module: usize| {
        if is_attribute(&transfer.modules[module].tag) {
            Attributes::read(transfer, module, &dictionary, findings)
        } else {
            Attributes::default()
        }
    };
    let mut attributes: Vec<Attributes> = (0..transfer.modules.len()).map(read).collect();
    let mut contents = Contents {
        domains: assign_domains(&mut attributes, &dictionary),
        ..Contents::default()
    };
    let joiner = Joiner::new(transfer, &attributes, &dictionary);
    let own_columns = OwnColumns::new(transfer, setting, &attributes);
    for &module in shown {
        // The checks still need the shapes.
        let rows = if options.checks {
            shapes.rows(module).clone()
        } else {
            shapes.take_rows(module)
        };
        let mut table = own_columns.table(module, rows);
        let matches = matches(transfer, module, &joiner, shapes, findings);
        joiner.fill(transfer, matches, &mut table);
        drop_repeated_aliases(&mut table.schema);
        contents.tables.push(table);
    }
    contents
}

/// The attribute rows of each record of a module: its own, or those that it leads to.
fn matches(
    transfer: &Transfer<'_>,
    module: usize,
    joiner: &Joiner<'_>,
    shapes: &mut Shapes,
    findings: &mut Findings,
) -> Vec<Match> {
    let mut matches = Vec::new();
    let mut seen = HashSet::default();
    for at in transfer.addresses_in(module) {
        let before = matches.len();
        let back_links = joiner.back_links(at);
        let may_repeat = transfer.all_pointers(at).len() > 1 || !back_links.is_empty();
        let targets = (transfer.targets(at, b"ATID"))
            .chain(back_links.iter().copied())
            .chain(transfer.targets(at, b"PAID"));
        seen.clear();
        joiner.add(transfer, at.row, at, &mut matches);
        for target in targets {
            if !may_repeat || seen.insert(target) {
                joiner.add(transfer, at.row, target, &mut matches);
            }
        }
        let work = (matches.len() - before).saturating_sub(1);
        if !shapes.spend(transfer, at, work, findings) {
            matches.truncate(before + 1);
        }
    }
    matches
}

fn assign_domains(tables: &mut [Attributes], dictionary: &Dictionary) -> Vec<Domain> {
    let mut domains: Vec<Domain> = Vec::new();
    for field in tables.iter_mut().flat_map(|table| &mut table.fields) {
        // One label can be a number in one module and text in another.
        let is_taken = |name: &str| {
            (domains.iter()).any(|known| known.name == name && known.kind != field.kind)
        };
        let name = unique_name(&field.name, is_taken);
        if domains.iter().all(|known| known.name != name) {
            let Some(domain) = dictionary.domain(field) else {
                continue;
            };
            domains.push(Domain {
                name: name.clone(),
                ..domain
            });
        }
        field.domain = Some(name);
    }
    domains
}

/// A GeoPackage refuses two columns with one alias.
pub(crate) fn drop_repeated_aliases(schema: &mut Schema) {
    let mut seen = HashSet::default();
    for field in &mut schema.fields {
        field.alias.take_if(|alias| !seen.insert(alias.clone()));
    }
}
