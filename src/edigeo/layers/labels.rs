//! A label holds no text: it points to an attribute of the object that it names (§6.1).

use crate::diag::{Code, Findings, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::edigeo::record::Pointer;
use crate::model::{Value, bearing};

pub(super) struct Label<'l, 'a> {
    object: &'l Object<'a>,
    pub owner: Option<&'l Object<'a>>,
    /// The attribute that it shows.
    pub attribute: Option<u32>,
    pub text: Value<'a>,
    /// Degrees counter-clockwise from east, from 0 up to 360.
    pub angle: Option<f64>,
    pub height: Option<f64>,
    pub font: Option<&'a str>,
}

impl<'l, 'a> Label<'l, 'a> {
    pub(super) fn of(lot: &'l Lot<'a>, index: usize) -> Self {
        let objects = &lot.elements.objects;
        let mut label = Self {
            object: &objects[index],
            owner: lot.graph.owners[index].map(|owner| &objects[owner as usize]),
            attribute: None,
            text: Value::Null,
            angle: None,
            height: None,
            font: None,
        };
        let mut east = None;
        let mut north = None;
        for entry in lot.elements.values_in(&label.object.values) {
            match lot.catalog.attributes[entry.attribute as usize]
                .code
                .as_bytes()
            {
                b"DI3" => east = entry.value.number(),
                b"DI4" => north = entry.value.number(),
                b"HEI" => label.height = entry.value.number(),
                b"FON" => label.font = entry.value.text(),
                b"ATR" => label.attribute = attribute_named_by(lot, entry.value),
                _ => {}
            }
        }
        label.angle = east.zip(north).map(|(east, north)| bearing(east, north));
        if let Some(value) = label.shown_value(lot) {
            label.text = value;
        }
        label
    }

    fn shown_value(&self, lot: &Lot<'a>) -> Option<Value<'a>> {
        let attribute = self.attribute?;
        let values = lot.elements.values_in(&self.owner?.values);
        let entry = values.iter().find(|entry| entry.attribute == attribute)?;
        Some(entry.value)
    }

    /// Says nothing where a file is cut or missing, since that is the cause and is already told.
    pub(super) fn report_missing_text(&self, lot: &Lot<'a>, findings: &mut Findings) {
        if !self.text.is_null()
            || self.shown_value(lot).is_some()
            || lot.elements.is_complete.contains(&false)
        {
            return;
        }
        let id = self.object.id;
        let message = match self.owner {
            Some(owner) => message!(
                "the label {id} names an attribute that {owner} lacks, so it has no text",
                id,
                owner = owner.id
            ),
            None => message!(
                "the label {id} is linked to no object, so it has no text",
                id
            ),
        };
        findings.push(self.object.finding(Code::LABEL_WITHOUT_TEXT, message));
    }
}

fn attribute_named_by(lot: &Lot<'_>, pointer: Value<'_>) -> Option<u32> {
    let pointer = Pointer::parse(pointer.text()?.as_bytes())?;
    lot.catalog.attributes.number(pointer.id)
}
