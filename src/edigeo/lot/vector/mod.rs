//! Parses VEC files (§4.7) into [`Elements`].
//!
//! `body` reads any descriptor, `usual` is a short cut for the common ones, and `add` makes elements for both.

mod add;
mod body;
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) mod differential;
mod forecast;
mod targets;
mod usual;

use super::catalog::Catalog;
use super::elements::{Elements, Kind};
use super::header::misplaced;
use super::quality::Quality;
use crate::diag::{Code, Finding, Findings};
use crate::edigeo::record::{Descriptor, Descriptors, IdMap, Place, Source};
use body::Body;
use forecast::{Forecast, LastValue};
use targets::Start;
pub(crate) use targets::Targets;

/// Each remark costs a search of the lot, so further findings go without the names of their objects.
const MAX_REMARKS: usize = 100;

#[derive(Clone, Copy)]
pub(crate) struct Mode {
    /// The GEO file says that positions have heights.
    pub declares_z: bool,
    /// Also those between arcs and nodes, which only a check needs.
    pub keeps_all_links: bool,
    /// False only to compare the two parsers.
    pub takes_short_cuts: bool,
}

/// A finding that waits for the links to be followed, so that it can name the objects concerned.
pub(crate) struct Remark<'a> {
    pub finding: Finding,
    /// Where its descriptor starts.
    pub descriptor: Place<'a>,
}

pub(crate) struct Parsed<'a> {
    pub elements: Elements<'a>,
    pub remarks: Vec<Remark<'a>>,
}

pub(crate) fn read<'a>(
    files: &[Option<&'a Source>],
    targets: Targets<'a>,
    catalog: &mut Catalog<'a>,
    quality: &Quality<'a>,
    mode: Mode,
    findings: &mut Findings,
) -> Parsed<'a> {
    let bytes = files.iter().flatten().map(|file| file.bytes().len()).sum();
    let mut parser = Parser {
        elements: with_room_for(bytes),
        starts: vec![[Start::NONE; 2]; catalog.relations.len()],
        last_values: Vec::new(),
        catalog,
        quality,
        mode,
        findings,
        remarks: Vec::new(),
        unplaced: Vec::new(),
        targets,
        attributes: Forecast::default(),
        classes: Forecast::default(),
        relations: Forecast::default(),
        noted: Vec::new(),
        copies: foldhash::HashMap::default(),
    };
    for &file in files {
        parser.add_file(file);
    }
    parser.find_later_targets();
    Parsed {
        elements: parser.elements,
        remarks: parser.remarks,
    }
}

/// Sized from the bytes at hand, in the proportions of real lots, so that the lists seldom grow.
fn with_room_for<'a>(bytes: usize) -> Elements<'a> {
    Elements {
        nodes: Vec::with_capacity(bytes / 1600),
        arcs: Vec::with_capacity(bytes / 2200),
        faces: Vec::with_capacity(bytes / 4800),
        objects: Vec::with_capacity(bytes / 1500),
        links: Vec::with_capacity(bytes / 500),
        members: Vec::with_capacity(bytes / 250),
        values: Vec::with_capacity(bytes / 330),
        vertices: Vec::with_capacity(bytes / 150),
        objects_by_key: IdMap::with_capacity(bytes / 1500),
        ..Elements::default()
    }
}

struct Parser<'p, 'a> {
    elements: Elements<'a>,
    catalog: &'p mut Catalog<'a>,
    quality: &'p Quality<'a>,
    mode: Mode,
    findings: &'p mut Findings,
    remarks: Vec<Remark<'a>>,
    /// The findings about the descriptor that is being read, which are yet to be told their object.
    unplaced: Vec<Finding>,
    targets: Targets<'a>,
    attributes: Forecast,
    classes: Forecast,
    relations: Forecast,
    /// For each relation of the SCD, how the pointers to the two members of its last link began.
    starts: Vec<[Start; 2]>,
    /// For each attribute that was known when the file was begun.
    last_values: Vec<LastValue<'a>>,
    /// Codes that are reported once for the lot.
    noted: Vec<Code>,
    /// How many objects have each id that more than one has.
    copies: foldhash::HashMap<&'a str, u32>,
}

/// The lengths of the lists that a descriptor adds to.
#[derive(Clone, Copy)]
struct ListEnds {
    vertices: usize,
    members: usize,
    values: usize,
}

impl<'a> Parser<'_, 'a> {
    fn add_file(&mut self, file: Option<&'a Source>) {
        let Some(file) = file else {
            self.elements.is_complete.push(false);
            return;
        };
        let damage_before = self.findings.damage_count();
        self.targets
            .expect(self.subset(), file.bytes().len() / 2000);
        self.last_values.clear();
        self.last_values
            .resize(self.catalog.attributes.len(), LastValue::NONE);
        let mut descriptors = Descriptors::new(file);
        descriptors.pass_preamble(self.findings);
        loop {
            if self.mode.takes_short_cuts {
                descriptors.offer_to(self);
            }
            let Some(descriptor) = descriptors.next(self.findings) else {
                break;
            };
            self.add(&descriptor);
        }
        let is_complete = self.findings.damage_count() == damage_before;
        self.elements.is_complete.push(is_complete);
    }

    /// The number of the file that is being read.
    fn subset(&self) -> usize {
        self.elements.is_complete.len()
    }

    /// Those that came after their links.
    fn find_later_targets(&mut self) {
        for member in &mut self.elements.members {
            if member.target.is_none() {
                member.target = self.targets.find(member.pointer);
            }
        }
    }

    fn add(&mut self, descriptor: &Descriptor<'_, 'a>) {
        let kind = Kind::from_tag(&descriptor.kind);
        if kind.is_none() && &descriptor.kind != b"LNK" {
            self.findings.push(misplaced(descriptor));
            return;
        }
        let mut body = Body::default();
        self.read_body(descriptor, &mut body);
        match kind {
            Some(Kind::Object) => self.add_object(descriptor, &body),
            Some(kind) => self.add_primitive(kind, descriptor, &mut body),
            None => self.add_link(descriptor, &body),
        }
        if descriptor.is_whole {
            self.report(descriptor.place);
        } else {
            self.unplaced.clear();
        }
    }

    #[inline(always)]
    fn report(&mut self, descriptor: Place<'a>) {
        if !self.unplaced.is_empty() {
            self.keep_remarks(descriptor);
        }
    }

    #[cold]
    fn keep_remarks(&mut self, descriptor: Place<'a>) {
        for finding in self.unplaced.drain(..) {
            if self.remarks.len() < MAX_REMARKS {
                self.remarks.push(Remark {
                    finding,
                    descriptor,
                });
            } else {
                self.findings.push(finding);
            }
        }
    }

    fn is_first(&mut self, code: Code) -> bool {
        if self.noted.contains(&code) {
            return false;
        }
        self.noted.push(code);
        true
    }

    #[inline(always)]
    fn list_ends(&self) -> ListEnds {
        ListEnds {
            vertices: self.elements.vertices.len(),
            members: self.elements.members.len(),
            values: self.elements.values.len(),
        }
    }
}
