//! One lot: its files parsed, and the references between them followed.

pub(crate) mod catalog;
mod dictionary;
pub(crate) mod elements;
pub(crate) mod header;
pub(crate) mod links;
mod names;
mod quality;
pub(crate) mod setting;
#[cfg(test)]
mod tests;
mod vector;

use std::cell::OnceCell;

use foldhash::HashMap;

use super::record::{Pointer, Source, shown};
use super::standard::Nature;
use crate::diag::{Code, Finding, Findings, Severity, message};
use crate::model::{Date, Value};
use crate::topology::Grouped;
use crate::topology::predicates::segments;
use catalog::{Catalog, Class};
pub(crate) use dictionary::DictionarySlot;
use elements::{Elements, Kind, Link, Member, Object};
use header::{Header, LotHeader, Subset};
use links::Graph;
use quality::Quality;
use setting::Setting;
#[cfg(feature = "fuzzing")]
pub use vector::differential::edigeo_parsers;

pub(crate) struct Lot<'a> {
    pub header: &'a LotHeader<'a>,
    pub setting: Setting<'a>,
    pub catalog: Catalog<'a>,
    pub elements: Elements<'a>,
    pub graph: Graph,
    /// The objects of each class.
    pub by_class: Grouped<u32>,
    /// The date of the exchange.
    pub exchanged: Option<Date>,
    /// Only findings need these two.
    parents: OnceCell<Grouped<u32>>,
    users: OnceCell<names::Users>,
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
        dictionary: &'a DictionarySlot,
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
        let general = open(header.general.as_ref(), findings);
        let reference = open(header.reference.as_ref(), findings);
        let setting = Setting::read(general, reference, header.place, findings);
        let dictionary_file = open(header.dictionary.as_ref(), findings);
        let schema = open(header.schema.as_ref(), findings);
        let dictionary = dictionary.fill(dictionary_file, findings);
        let mut catalog = Catalog::read(dictionary, schema, findings);
        let quality = Quality::read(open(header.quality.as_ref(), findings), findings);

        let mut vectors = Vec::new();
        for subset in &header.vectors {
            if setting.is_raster(subset.id) {
                let message = message!(
                    "the subset {id} is a raster, which this driver does not read",
                    id = subset.id
                );
                findings.push(subset.place.finding(Code::DATA_NOT_SHOWN, message));
                vectors.push(None);
            } else {
                vectors.push(open(Some(subset), findings));
            }
        }
        let targets = vector::Targets::new(exchange, header);
        let mode = vector::Mode {
            declares_z: setting.has_z,
            keeps_all_links: is_for_check,
            takes_short_cuts: true,
        };
        let vector::Parsed { elements, remarks } =
            vector::read(&vectors, targets, &mut catalog, &quality, mode, findings);
        let classes: Vec<_> = elements
            .objects
            .iter()
            .map(|object| object.class)
            .zip(0..)
            .collect();
        let lot = Self {
            graph: Graph::resolve(&elements, &catalog, findings),
            by_class: Grouped::new(catalog.classes.len(), &classes),
            header,
            setting,
            catalog,
            elements,
            exchanged: exchange.date,
            parents: OnceCell::new(),
            users: OnceCell::new(),
        };
        for remark in remarks {
            findings.push(match lot.element_at(remark.descriptor) {
                Some(element) => lot.with_names(element, remark.finding),
                None => remark.finding,
            });
        }
        lot.report_dangling_links(findings);
        lot
    }

    /// One finding for each missing element, however many links lead to it.
    fn report_dangling_links(&self, findings: &mut Findings) {
        let mut counts: HashMap<&[u8], usize> = HashMap::default();
        for (_, member) in self.dangling_members() {
            *counts.entry(member.pointer).or_default() += 1;
        }
        for (link, member) in self.dangling_members() {
            let Some(count) = counts.remove(member.pointer) else {
                continue;
            };
            let id = shown(link.id);
            let target = shown(member.pointer);
            let message = if count == 1 {
                message!(
                    "{id} refers to {target}, which does not exist; restore it or remove the link",
                    id,
                    target
                )
            } else {
                message!(
                    "{count} links, from {id} on, refer to {target}, which does not exist; \
                     restore it or remove them",
                    count,
                    id,
                    target
                )
            };
            let finding = link
                .place
                .source
                .at(member.offset)
                .finding(Code::DANGLING_LINK, message);
            findings.push(match self.first_member(link) {
                Some(element) => self.with_names(element, finding),
                None => finding,
            });
        }
    }

    /// Not those in a cut or missing file: that has been reported, and thousands of loose links would bury it.
    fn dangling_members(&self) -> impl Iterator<Item = (&Link<'a>, &Member<'a>)> {
        let is_in_damaged_file = |member: &Member<'_>| {
            let subset = Pointer::parse(member.pointer).map(|pointer| pointer.subset);
            let mut files = self.header.vectors.iter().zip(&self.elements.is_complete);
            files.any(|(file, is_complete)| !is_complete && Some(file.id.as_bytes()) == subset)
        };
        self.graph.dangling.iter().flat_map(move |&link| {
            let link = &self.elements.links[link as usize];
            let members = self.elements.members_of(link).iter();
            members
                .filter(move |member| member.target.is_none() && !is_in_damaged_file(member))
                .map(move |member| (link, member))
        })
    }

    /// The area of each face by the sides that its arcs give it. That of an outside face is below zero.
    pub(crate) fn signed_areas(&self) -> Vec<f64> {
        let elements = &self.elements;
        // Products of whole coordinates would lose the square metres.
        let origin = elements.vertices.first().map_or(0.0, |vertex| vertex.x);
        let under_arc = |arc| {
            let edges = segments(elements.vertices_of(arc));
            edges
                .map(|[a, b]| (a.x.midpoint(b.x) - origin) * (b.y - a.y))
                .sum()
        };
        let shares: Vec<f64> = elements.arcs.iter().map(under_arc).collect();
        let mut areas = vec![0.0; elements.faces.len()];
        for link in &elements.links {
            let sign = match self.catalog.relations[link.relation as usize]
                .construction
                .as_ref()
            {
                Some(b"LPO") => 1.0,
                Some(b"RPO") => -1.0,
                _ => continue,
            };
            let share: f64 = elements
                .targets_of(link, Kind::Arc)
                .map(|arc| shares[arc as usize])
                .sum();
            for face in elements.targets_of(link, Kind::Face) {
                areas[face as usize] += sign * share;
            }
        }
        areas
    }

    /// The objects that this one is linked to as a child.
    pub(crate) fn parents_of(&self, object: usize) -> impl Iterator<Item = usize> {
        let parents = self.parents.get_or_init(|| {
            let rows = self.graph.associations.iter();
            let pairs: Vec<_> = rows.map(|row| (row.child, row.parent)).collect();
            Grouped::new(self.elements.objects.len(), &pairs)
        });
        parents.get(object).iter().map(|&parent| parent as usize)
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
    #[inline(always)]
    pub(crate) fn value(&self, object: &Object<'_>, code: &str) -> Value<'a> {
        for entry in self.elements.values_in(&object.values) {
            if self.catalog.attributes[entry.attribute as usize].code == code {
                return entry.value;
            }
        }
        Value::Null
    }

    /// An object's text for an attribute, trimmed, unless it is blank.
    pub(crate) fn text(&self, object: &Object<'_>, code: &str) -> Option<&'a str> {
        let text = self.value(object, code).text()?.trim();
        if text.is_empty() { None } else { Some(text) }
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
        let message = message!(
            "{file} is named here but is missing, so the objects have no dates",
            file
        );
        return subset
            .place
            .finding(Code::MISSING_FILE, message)
            .with_severity(Severity::Warning);
    }
    let message = message!(
        "{file} is named here but is missing; put it beside the THF",
        file
    );
    subset
        .place
        .finding(Code::MISSING_FILE, message)
        .into_damage()
}
