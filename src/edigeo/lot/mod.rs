//! One lot: its files parsed, and the references between them followed.

pub(crate) mod catalog;
pub(crate) mod elements;
pub(crate) mod header;
pub(crate) mod links;
mod quality;
pub(crate) mod setting;
mod vector;

use super::record::Source;
use super::standard::Nature;
use crate::diag::{Code, Finding, Findings, Severity};
use crate::model::Value;
use crate::topology::Grouped;
use catalog::{Catalog, Class};
use elements::{Elements, Object};
use header::{Header, LotHeader, Subset};
use links::Graph;
use quality::Quality;
use setting::Setting;

pub(crate) struct Lot<'a> {
    pub header: &'a LotHeader<'a>,
    pub setting: Setting<'a>,
    pub catalog: Catalog<'a>,
    pub elements: Elements<'a>,
    pub graph: Graph,
    /// The objects of each class.
    pub by_class: Grouped<u32>,
}

/// The file of a subset, whatever the case of its name.
pub(crate) fn find_file<'a>(files: &'a [Source], name: &str) -> Option<&'a Source> {
    let exact = files.iter().find(|file| file.name() == name);
    exact.or_else(|| {
        files
            .iter()
            .find(|file| file.name().eq_ignore_ascii_case(name))
    })
}

impl<'a> Lot<'a> {
    /// Reads all that can be read. What is lost is in `findings`, marked as damage.
    pub(crate) fn read(
        exchange: &Header<'a>,
        header: &'a LotHeader<'a>,
        files: &'a [Source],
        is_for_check: bool,
        findings: &mut Findings,
    ) -> Self {
        let open = |subset: Option<&Subset<'a>>, findings: &mut Findings| {
            let subset = subset?;
            let file = find_file(files, &subset.file);
            if file.is_none() {
                findings.push(missing(subset));
            }
            file
        };
        let (general, reference) = (
            open(header.general.as_ref(), findings),
            open(header.reference.as_ref(), findings),
        );
        let setting = Setting::read(general, reference, header.place, findings);
        let (dictionary, schema) = (
            open(header.dictionary.as_ref(), findings),
            open(header.schema.as_ref(), findings),
        );
        let mut catalog = Catalog::read(dictionary, schema, findings);
        let quality = Quality::read(open(header.quality.as_ref(), findings), findings);

        let mut vectors = Vec::new();
        for subset in &header.vectors {
            let is_raster = setting.is_raster(subset.id);
            if is_raster {
                let message = format!(
                    "the subset {} is a raster, which this driver does not read",
                    subset.id
                );
                findings.push(subset.place.finding(Code::DATA_NOT_SHOWN, message));
            }
            vectors.push(open(Some(subset).filter(|_| !is_raster), findings));
        }
        let targets = vector::Targets::new(exchange, header);
        let elements = vector::read(
            &vectors,
            targets,
            &mut catalog,
            &quality,
            setting.has_z,
            is_for_check,
            findings,
        );
        let graph = Graph::resolve(header, &elements, &catalog, findings);
        let classes: Vec<_> = elements
            .objects
            .iter()
            .map(|object| object.class)
            .zip(0..)
            .collect();
        let by_class = Grouped::new(catalog.classes.len(), &classes);
        Self {
            header,
            setting,
            catalog,
            elements,
            graph,
            by_class,
        }
    }

    pub(crate) fn class(&self, object: &Object<'_>) -> &Class<'a> {
        &self.catalog.classes[object.class as usize]
    }

    /// The objects of a class of the standard, with their numbers.
    pub(crate) fn objects_of(
        &self,
        name: &'static str,
    ) -> impl Iterator<Item = (usize, &Object<'a>)> {
        let classes = (0..self.catalog.classes.len())
            .filter(move |&class| self.catalog.classes[class].is(name));
        let numbers = classes
            .flat_map(|class| self.by_class.get(class))
            .map(|&number| number as usize);
        numbers.map(|number| (number, &self.elements.objects[number]))
    }

    /// An object's value for the attribute with this DIC code.
    pub(crate) fn value(&self, object: &Object<'_>, code: &str) -> Value<'a> {
        let values = self.elements.values_in(&object.values);
        let found = values
            .iter()
            .find(|value| self.catalog.attributes[value.attribute as usize].code == code);
        found.map_or(Value::Null, |found| found.value)
    }

    /// The class's nature, or else the one that the object's primitives suggest.
    pub(crate) fn nature(&self, object: usize) -> Option<Nature> {
        let suggested = || {
            self.graph
                .parts
                .get(object)
                .first()
                .map(|part| part.element.kind.builds())
        };
        self.class(&self.elements.objects[object])
            .nature
            .or_else(suggested)
    }
}

fn missing(subset: &Subset<'_>) -> Finding {
    let file = &subset.file;
    if file.ends_with(".QAL") {
        let message = format!("{file} is named here but is missing, so the objects have no dates");
        return subset
            .place
            .finding(Code::MISSING_FILE, message)
            .with_severity(Severity::Warning);
    }
    subset
        .place
        .finding(
            Code::MISSING_FILE,
            format!("{file} is named here but is missing; put it beside the THF"),
        )
        .as_damage()
}
