//! Gives each record the columns of the attribute records that it leads to.

use foldhash::{HashMap, HashSet};

use crate::model::{Batch, Field, FieldType, Schema, Value, list_text, unique_name};
use crate::sdts::profile::{PRIMARY, SECONDARY, is_attribute};
use crate::sdts::transfer::attributes::Attributes;
use crate::sdts::transfer::dictionary::Dictionary;
use crate::sdts::transfer::{Address, Transfer};

/// A row of an attribute table, and the record that it is joined to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Match {
    pub module: usize,
    pub record: usize,
    pub row: usize,
}

/// A secondary module, as one primary module sees it.
struct Lookup {
    module: usize,
    /// The key columns in the primary module, then in the secondary one.
    keys: [Vec<usize>; 2],
    rows: HashMap<String, Vec<usize>>,
}

pub(crate) struct Joiner<'j> {
    /// For each module; empty for one that holds no attributes.
    tables: &'j [Attributes],
    lookups: HashMap<usize, Vec<Lookup>>,
    /// The attribute records that name each object in OBID.
    pub back_links: HashMap<Address, Vec<Address>>,
}

/// `None` if a part is null, which matches nothing.
fn key(table: &Attributes, row: usize, columns: &[usize]) -> Option<String> {
    let values = columns.iter().map(|&column| table.rows.get(row, column));
    values
        .clone()
        .all(|value| !value.is_null())
        .then(|| list_text(values))
}

impl<'j> Joiner<'j> {
    pub(crate) fn new(
        transfer: &Transfer<'_>,
        tables: &'j [Attributes],
        dictionary: &Dictionary,
    ) -> Self {
        let mut joiner = Self {
            tables,
            lookups: HashMap::default(),
            back_links: HashMap::default(),
        };
        let of_kind =
            |tag| (0..tables.len()).filter(move |&module| transfer.modules[module].tag == tag);
        let name = |module: usize| transfer.modules[module].name.as_str();
        for secondary in of_kind(SECONDARY) {
            let is_related =
                |&primary: &usize| transfer.relation(name(primary), name(secondary)).is_some();
            let related: Vec<usize> = of_kind(PRIMARY).filter(is_related).collect();
            // CATX should name the pairs. If it names none, a shared label is the only evidence there is.
            for primary in
                of_kind(PRIMARY).filter(|primary| related.is_empty() || related.contains(primary))
            {
                let is_key = |label: &str| {
                    [primary, secondary]
                        .iter()
                        .any(|&at| dictionary.is_key(name(at), label))
                };
                if let Some(lookup) = joiner.lookup(primary, secondary, is_key) {
                    joiner.lookups.entry(primary).or_default().push(lookup);
                }
            }
        }
        for record in transfer.addresses_of(&PRIMARY) {
            for object in transfer
                .pointers(record, b"OBID")
                .flat_map(|pointer| pointer.targets().take(1))
            {
                joiner.back_links.entry(object).or_default().push(record);
            }
        }
        joiner
    }

    fn lookup(
        &self,
        primary: usize,
        secondary: usize,
        is_key: impl Fn(&str) -> bool,
    ) -> Option<Lookup> {
        let (own, other) = (&self.tables[primary], &self.tables[secondary]);
        let twin = |field: &Field| {
            other
                .fields
                .iter()
                .position(|known| known.name.eq_ignore_ascii_case(&field.name))
        };
        let mut shared: Vec<(usize, usize)> = own
            .fields
            .iter()
            .enumerate()
            .filter_map(|(column, field)| Some((column, twin(field)?)))
            .collect();
        if shared
            .iter()
            .any(|&(column, _)| is_key(&own.fields[column].name))
        {
            shared.retain(|&(column, _)| is_key(&own.fields[column].name));
        }
        let keys: [Vec<usize>; 2] = <(Vec<_>, Vec<_>)>::from_iter(shared).into();
        let mut rows: HashMap<String, Vec<usize>> = HashMap::default();
        for row in 0..other.rows.len() {
            key(other, row, &keys[1])
                .into_iter()
                .for_each(|key| rows.entry(key).or_default().push(row));
        }
        (!keys[0].is_empty()).then_some(Lookup {
            module: secondary,
            keys,
            rows,
        })
    }

    /// Adds the rows of an attribute record, and those that they look up, as matches of `record`.
    pub(crate) fn add(
        &self,
        transfer: &Transfer<'_>,
        record: usize,
        target: Address,
        matches: &mut Vec<Match>,
    ) {
        if !is_attribute(transfer.tag(target)) {
            return;
        }
        let table = &self.tables[target.module];
        for row in table.rows_of(target.row) {
            matches.push(Match {
                module: target.module,
                record,
                row,
            });
            for Lookup { module, keys, rows } in
                self.lookups.get(&target.module).into_iter().flatten()
            {
                let found = key(table, row, &keys[0])
                    .and_then(|key| rows.get(&key))
                    .into_iter()
                    .flatten();
                matches.extend(found.map(|&row| Match {
                    module: *module,
                    record,
                    row,
                }));
            }
        }
    }

    /// Adds the columns of each module, in order of first mention. `matches` are in the order of their records.
    pub(crate) fn fill(
        &self,
        transfer: &Transfer<'_>,
        mut matches: Vec<Match>,
        schema: &mut Schema,
        rows: &mut Batch,
    ) {
        let mut ranks = HashMap::default();
        for run in matches.chunk_by(|a, b| a.module == b.module) {
            let next = ranks.len();
            ranks.entry(run[0].module).or_insert(next);
        }
        if ranks.len() > 1 {
            matches.sort_by_cached_key(|found| ranks[&found.module]);
        }
        let mut taken: HashSet<String> = schema
            .fields
            .iter()
            .map(|field| field.name.to_ascii_uppercase())
            .collect();
        for of_module in matches.chunk_by(|a, b| a.module == b.module) {
            let (module, table) = (of_module[0].module, &self.tables[of_module[0].module]);
            let groups = of_module.chunk_by(|a, b| a.record == b.record);
            let is_list = groups.clone().any(|group| group.len() > 1);
            let lookups = ranks
                .keys()
                .filter_map(|primary| self.lookups.get(primary))
                .flatten();
            let keys: Vec<usize> = lookups
                .filter(|lookup| lookup.module == module)
                .flat_map(|lookup| lookup.keys[1].clone())
                .collect();
            for (column, field) in table
                .fields
                .iter()
                .enumerate()
                .filter(|(column, _)| !keys.contains(column))
            {
                let mut field = field.clone();
                if taken.contains(&field.name.to_ascii_uppercase()) || field.name.is_empty() {
                    let qualified = format!("{}_{}", transfer.modules[module].name, field.name);
                    field.name = unique_name(&qualified, |name| {
                        taken.contains(&name.to_ascii_uppercase())
                    });
                }
                taken.insert(field.name.to_ascii_uppercase());
                let position = schema.fields.len();
                if is_list {
                    let mut has_gaps = false;
                    for group in groups.clone() {
                        let values = group.iter().map(|found| table.rows.get(found.row, column));
                        if !values.clone().all(Value::is_null) {
                            has_gaps |= values.clone().any(Value::is_null);
                            rows.set(group[0].record, position, list_text(values).as_str());
                        }
                    }
                    (field.kind, field.domain) = (list_type(field.kind, has_gaps), None);
                } else {
                    for found in of_module {
                        rows.set(found.record, position, table.rows.get(found.row, column));
                    }
                }
                schema.fields.push(field);
            }
        }
    }
}

/// The lists of one module's columns stay in step, so a null among numbers needs a list of text.
fn list_type(item: FieldType, has_gaps: bool) -> FieldType {
    match item {
        FieldType::Integer if !has_gaps => FieldType::IntegerList,
        FieldType::Integer64 if !has_gaps => FieldType::Integer64List,
        FieldType::Real if !has_gaps => FieldType::RealList,
        _ => FieldType::TextList,
    }
}
