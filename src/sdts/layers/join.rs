//! Gives each record the columns of the attribute records that it leads to.

use foldhash::{HashMap, HashSet};

use crate::model::{Batch, Field, FieldType, Table, Value, list_text, unique_name};
use crate::sdts::profile::{PRIMARY, SECONDARY, is_attribute};
use crate::sdts::transfer::attributes::Attributes;
use crate::sdts::transfer::dictionary::Dictionary;
use crate::sdts::transfer::{Address, Pointer, Transfer};

/// A row of an attribute table, and the record that it is joined to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    module: usize,
    row: usize,
    record: usize,
}

/// A secondary module, as one primary module sees it.
struct Lookup {
    module: usize,
    primary_keys: Vec<usize>,
    secondary_keys: Vec<usize>,
    rows: HashMap<String, Vec<usize>>,
}

impl Lookup {
    /// `None` if the two tables have no label in common.
    fn new(
        primary: &Attributes,
        secondary: &Attributes,
        module: usize,
        is_key: impl Fn(&str) -> bool,
    ) -> Option<Self> {
        let twin = |field: &Field| {
            let mut fields = secondary.fields.iter();
            fields.position(|known| known.name.eq_ignore_ascii_case(&field.name))
        };
        let has_keys = (primary.fields.iter()).any(|it| is_key(&it.name) && twin(it).is_some());
        let mut lookup = Self {
            module,
            primary_keys: Vec::new(),
            secondary_keys: Vec::new(),
            rows: HashMap::default(),
        };
        for (column, field) in primary.fields.iter().enumerate() {
            if let Some(twin) = twin(field)
                && (!has_keys || is_key(&field.name))
            {
                lookup.primary_keys.push(column);
                lookup.secondary_keys.push(twin);
            }
        }
        if lookup.primary_keys.is_empty() {
            return None;
        }
        for row in 0..secondary.rows.len() {
            if let Some(key) = key(secondary, row, &lookup.secondary_keys) {
                lookup.rows.entry(key).or_default().push(row);
            }
        }
        Some(lookup)
    }

    fn rows_for(&self, primary: &Attributes, row: usize) -> &[usize] {
        let rows = key(primary, row, &self.primary_keys).and_then(|key| self.rows.get(&key));
        rows.map_or(&[], Vec::as_slice)
    }
}

/// `None` if a part is null, which matches nothing.
fn key(table: &Attributes, row: usize, columns: &[usize]) -> Option<String> {
    let values = columns.iter().map(|&column| table.rows.get(row, column));
    if values.clone().any(Value::is_null) {
        return None;
    }
    Some(list_text(values))
}

pub(super) struct Joiner<'j> {
    /// For each module; empty for one that holds no attributes.
    tables: &'j [Attributes],
    /// For each module.
    lookups: Vec<Vec<Lookup>>,
    back_links: HashMap<Address, Vec<Address>>,
}

impl<'j> Joiner<'j> {
    pub(super) fn new(
        transfer: &Transfer<'_>,
        tables: &'j [Attributes],
        dictionary: &Dictionary,
    ) -> Self {
        let mut joiner = Self {
            tables,
            lookups: tables.iter().map(|_| Vec::new()).collect(),
            back_links: HashMap::default(),
        };
        for secondary in transfer.indices_of(&SECONDARY) {
            joiner.add_lookups(transfer, secondary, dictionary);
        }
        for record in transfer.addresses_of(&PRIMARY) {
            for object in transfer
                .pointers(record, b"OBID")
                .filter_map(Pointer::target)
            {
                joiner.back_links.entry(object).or_default().push(record);
            }
        }
        joiner
    }

    fn add_lookups(&mut self, transfer: &Transfer<'_>, secondary: usize, dictionary: &Dictionary) {
        let name = |module: usize| transfer.modules[module].name.as_str();
        let is_related = |&it: &usize| transfer.relation(name(it), name(secondary)).is_some();
        let mut primaries: Vec<usize> = transfer.indices_of(&PRIMARY).filter(is_related).collect();
        // CATX should name the pairs. If it names none, a shared label is the only evidence there is.
        if primaries.is_empty() {
            primaries.extend(transfer.indices_of(&PRIMARY));
        }
        for primary in primaries {
            let is_key = |label: &str| {
                dictionary.is_key(name(primary), label) || dictionary.is_key(name(secondary), label)
            };
            let tables = self.tables;
            if let Some(lookup) =
                Lookup::new(&tables[primary], &tables[secondary], secondary, is_key)
            {
                self.lookups[primary].push(lookup);
            }
        }
    }

    /// The attribute records that name the object in OBID.
    pub(super) fn back_links(&self, object: Address) -> &[Address] {
        self.back_links.get(&object).map_or(&[], Vec::as_slice)
    }

    /// Adds the rows of an attribute record, and those that they look up, as matches of `record`.
    pub(super) fn add(
        &self,
        transfer: &Transfer<'_>,
        record: usize,
        target: Address,
        matches: &mut Vec<Match>,
    ) {
        if !is_attribute(transfer.tag(target)) {
            return;
        }
        let mut add = |module, row| {
            matches.push(Match {
                module,
                row,
                record,
            });
        };
        let table = &self.tables[target.module];
        for row in table.rows_of(target.row) {
            add(target.module, row);
            for lookup in &self.lookups[target.module] {
                for &found in lookup.rows_for(table, row) {
                    add(lookup.module, found);
                }
            }
        }
    }

    /// Adds the columns of each module, in order of first mention. `matches` are in the order of their records.
    pub(super) fn fill(&self, transfer: &Transfer<'_>, mut matches: Vec<Match>, table: &mut Table) {
        let same_module = |one: &Match, other: &Match| one.module == other.module;
        let mut order = HashMap::default();
        for run in matches.chunk_by(same_module) {
            let next = order.len();
            order.entry(run[0].module).or_insert(next);
        }
        if order.len() > 1 {
            matches.sort_by_cached_key(|found| order[&found.module]);
        }
        let names = table
            .schema
            .fields
            .iter()
            .map(|it| it.name.to_ascii_uppercase());
        let mut taken: HashSet<String> = names.collect();
        for matches in matches.chunk_by(same_module) {
            let module = matches[0].module;
            let source = &self.tables[module];
            let is_list = matches.windows(2).any(|two| two[0].record == two[1].record);
            let keys = self.keys_of(module, order.keys().copied());
            for column in (0..source.fields.len()).filter(|column| !keys.contains(column)) {
                let mut field = source.fields[column].clone();
                field.name = free_name(field.name, &transfer.modules[module].name, &mut taken);
                let value = |found: &Match| source.rows.get(found.row, column);
                let position = table.schema.fields.len();
                if is_list {
                    let has_gaps = set_lists(matches, value, position, &mut table.rows);
                    field.kind = list_type(field.kind, has_gaps);
                    field.domain = None;
                } else {
                    for found in matches {
                        table.rows.set(found.record, position, value(found));
                    }
                }
                table.schema.fields.push(field);
            }
        }
    }

    /// The columns of a secondary module that repeat those of one of these primary modules.
    fn keys_of(&self, secondary: usize, primaries: impl Iterator<Item = usize>) -> Vec<usize> {
        let lookups = primaries.flat_map(|primary| &self.lookups[primary]);
        let own = lookups.filter(|lookup| lookup.module == secondary);
        own.flat_map(|it| it.secondary_keys.iter().copied())
            .collect()
    }
}

/// The label, or `MODULE_LABEL` if that is taken. `taken` is in upper case.
fn free_name(label: String, module: &str, taken: &mut HashSet<String>) -> String {
    let is_taken = |name: &str| taken.contains(&name.to_ascii_uppercase());
    let name = if label.is_empty() || is_taken(&label) {
        unique_name(&format!("{module}_{label}"), is_taken)
    } else {
        label
    };
    taken.insert(name.to_ascii_uppercase());
    name
}

/// Returns whether some list has a null among its values.
fn set_lists<'v>(
    matches: &[Match],
    value: impl Fn(&Match) -> Value<'v>,
    column: usize,
    rows: &mut Batch,
) -> bool {
    let mut has_gaps = false;
    for group in matches.chunk_by(|one, other| one.record == other.record) {
        let values = group.iter().map(&value);
        if !values.clone().all(Value::is_null) {
            has_gaps |= values.clone().any(Value::is_null);
            rows.set(group[0].record, column, list_text(values).as_str());
        }
    }
    has_gaps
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
