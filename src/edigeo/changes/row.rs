//! One object as it is stored: its ids, its sheets and its attributes.

use super::class::Columns;
use super::place::{self, Commune, Sheet};
use crate::edigeo::ids::Department;
use crate::model::{Batch, Bounds, Geometry, Value};

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub rows: &'a Batch,
    pub index: usize,
    pub columns: &'a Columns,
    /// Where the survey put it. Its department may have come from the other side.
    pub home: Option<Commune>,
}

impl<'a> Row<'a> {
    pub(super) fn all(
        rows: &'a Batch,
        columns: &'a Columns,
        home: Option<Commune>,
    ) -> impl Iterator<Item = Self> {
        (0..rows.len()).map(move |index| Self {
            rows,
            index,
            columns,
            home,
        })
    }

    pub(super) fn wkb(&self) -> Option<&'a [u8]> {
        self.rows.wkb(self.index)
    }

    pub(super) fn geometry(&self) -> Option<Geometry> {
        self.rows.geometry(self.index)
    }

    /// Empty without a geometry that can be used.
    pub(super) fn bounds(&self) -> Bounds {
        let bounds = self.rows.bounds(self.index);
        let is_finite = bounds
            .min
            .iter()
            .chain(&bounds.max)
            .all(|it| it.is_finite());
        if is_finite { bounds } else { Bounds::EMPTY }
    }

    pub(super) fn uid(&self) -> Option<&'a str> {
        self.value(self.columns.uid).text()
    }

    pub(super) fn idu(&self) -> Option<&'a str> {
        self.value(self.columns.idu).text()
    }

    /// Whether it bears a name or a number.
    pub(super) fn is_named(&self) -> bool {
        self.idu().is_some() || !self.value(self.columns.text).is_null()
    }

    /// The national id, else the UID. `ID` itself is not used, as an edit of the IDU leaves it behind.
    pub(super) fn id(&self) -> Option<String> {
        match self.idu() {
            Some(idu) => Some([place::code(&self.department()), idu].concat()),
            None => self.uid().map(str::to_owned),
        }
    }

    /// Also true if neither has an IDU.
    pub(super) fn has_id_of(&self, other: &Self) -> bool {
        let departments = self.department().zip(other.department());
        self.idu() == other.idu()
            && (self.idu().is_none() || departments.is_none_or(|(own, other)| own == other))
    }

    pub(super) fn commune(&self) -> Option<Commune> {
        let own = self
            .idu()
            .and_then(|idu| Commune::of_idu(self.department(), idu));
        own.or(self.home)
    }

    pub(super) fn sheet_name(&self) -> Option<&'a str> {
        self.value(self.columns.sheet).text()
    }

    /// None for an object that someone has just drawn.
    pub(super) fn sheets(&self) -> impl Iterator<Item = Sheet> + use<'a> {
        let department = self.department();
        let list = self.value(self.columns.sheets).text().or(self.sheet_name());
        let names = list.unwrap_or_default().split(',');
        names
            .filter_map(Sheet::parse)
            .map(move |sheet| sheet.or_in(department))
    }

    /// The values that are compared.
    fn attributes(&self) -> impl Iterator<Item = Value<'a>> {
        self.columns
            .compared
            .iter()
            .map(|&column| self.value(column))
    }

    /// The positions, among the fields that are compared, of those that differ.
    pub(super) fn differences(&self, other: &Self) -> impl Iterator<Item = usize> {
        let max_turn = self.columns.max_turn.max(other.columns.max_turn);
        let is_same = move |field: usize, own: Value<'_>, other: Value<'_>| {
            is_same_value(own, other)
                || (self.columns.orientation == Some(field)
                    && turn(own, other).is_some_and(|it| it <= max_turn))
        };
        let values = self.attributes().zip(other.attributes()).enumerate();
        values
            .filter(move |&(field, (own, other))| !is_same(field, own, other))
            .map(|(field, _)| field)
    }

    /// Whether all but their shapes is the same.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.differences(other).next().is_none() && self.has_id_of(other)
    }

    /// Producers pad text, and write an absent value as a blank one.
    pub(super) fn value(&self, column: Option<usize>) -> Value<'a> {
        match self.rows.get_optional(self.index, column) {
            Value::Text(text) => match text.trim() {
                "" => Value::Null,
                trimmed => Value::Text(trimmed),
            },
            other => other,
        }
    }

    fn department(&self) -> Option<Department> {
        self.home
            .and_then(|commune| commune.department)
            .or_else(|| {
                let id = self.value(self.columns.national_id).text()?;
                Department::from_code(id.get(..2)?)
            })
    }
}

/// Dictionaries disagree on which attributes are numbers, and the standard gives none more than two decimals.
fn is_same_value(one: Value<'_>, other: Value<'_>) -> bool {
    const ROUNDING: f64 = 0.005;
    if let (Value::Text(_), Value::Text(_)) = (one, other) {
        return one == other;
    }
    match one.number().zip(other.number()) {
        Some((one, other)) => one.to_bits() == other.to_bits() || (one - other).abs() <= ROUNDING,
        None => one == other,
    }
}

/// The degrees between two angles, the short way round.
fn turn(one: Value<'_>, other: Value<'_>) -> Option<f64> {
    let degrees = (one.number()? - other.number()?).rem_euclid(360.0);
    Some(degrees.min(360.0 - degrees))
}
