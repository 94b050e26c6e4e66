//! A label holds no text: it points to an attribute of the object that it names (§6.1).

use crate::diag::{Code, Findings};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::edigeo::record::Pointer;
use crate::model::{Value, bearing};

pub(super) struct Label<'l, 'a> {
    pub owner: Option<&'l Object<'a>>,
    pub text: Value<'a>,
    /// Degrees counter-clockwise from east, from 0 up to 360.
    pub angle: Option<f64>,
    pub height: Option<f64>,
    pub font: Option<&'a str>,
}

impl<'l, 'a> Label<'l, 'a> {
    pub(crate) fn of(lot: &'l Lot<'a>, number: usize, findings: &mut Findings) -> Self {
        let object = &lot.elements.objects[number];
        let owner = lot.graph.owners[number].map(|owner| &lot.elements.objects[owner as usize]);
        let mut label = Self {
            owner,
            text: Value::Null,
            angle: None,
            height: None,
            font: None,
        };
        let (mut east, mut north, mut attribute) = (None, None, None);
        for entry in lot.elements.values_in(&object.values) {
            match lot.catalog.attributes[entry.attribute as usize].code {
                "DI3" => east = entry.value.number(),
                "DI4" => north = entry.value.number(),
                "HEI" => label.height = entry.value.number(),
                "FON" => label.font = entry.value.text(),
                "ATR" => {
                    attribute = entry
                        .value
                        .text()
                        .and_then(|text| Pointer::parse(text.as_bytes()))
                }
                _ => {}
            }
        }
        label.angle = east.zip(north).map(|(east, north)| bearing(east, north));

        let attribute = attribute.and_then(|pointer| lot.catalog.attributes.number(pointer.id));
        let values = owner.map_or(&[][..], |owner| lot.elements.values_in(&owner.values));
        match values
            .iter()
            .find(|entry| Some(entry.attribute) == attribute)
        {
            Some(entry) => label.text = entry.value,
            None if lot.elements.is_complete.contains(&false) => {}
            None => {
                let cause = owner.map_or("is linked to no object".to_owned(), |owner| {
                    format!("names an attribute that {} lacks", owner.id)
                });
                findings.push(object.finding(
                    Code::LABEL_WITHOUT_TEXT,
                    format!("the label {} {cause}, so it has no text", object.id),
                ));
            }
        }
        label
    }
}
