//! Gathers the findings of a check, so that one cause gives one finding.

use foldhash::{HashMap, HashSet};

use crate::diag::{Code, Finding, Findings, Message, Severity, message, printable};
use crate::edigeo::lot::Lot;
use crate::edigeo::record::Place;

/// Fewer findings than this are each told, however few their peers.
const MIN_FOLDED: usize = 5;

/// Things that a rule holds alike. When most of them break it, the cause is one, and so is the finding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Peers {
    set: PeerSet,
    count: usize,
    /// Keeps apart the faults that share a code, such as those of two attributes.
    topic: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PeerSet {
    Class(u32),
    Subset(usize),
}

impl Peers {
    /// The objects of the same class as this one.
    pub(super) fn of_object(lot: &Lot<'_>, object: usize) -> Self {
        let class = lot.elements.objects[object].class;
        Self {
            set: PeerSet::Class(class),
            count: lot.by_class.get(class as usize).len(),
            topic: "",
        }
    }

    /// The `count` nodes, arcs or faces of a VEC file.
    pub(super) fn in_subset(subset: usize, count: usize) -> Self {
        Self {
            set: PeerSet::Subset(subset),
            count,
            topic: "",
        }
    }

    pub(super) fn on(self, topic: &'static str) -> Self {
        Self { topic, ..self }
    }
}

struct Group {
    findings: Vec<Finding>,
    peer_count: usize,
}

pub(super) struct Report<'r> {
    findings: &'r mut Findings,
    /// The lines on which reading found a fault, which is the cause of whatever a rule would add.
    faulty_lines: HashSet<(Option<String>, Option<u64>)>,
    /// The keys of the objects whose shape is known to be wrong.
    misshapen: HashSet<String>,
    groups: Vec<Group>,
    group_indexes: HashMap<(Code, Severity, Peers), usize>,
}

impl<'r> Report<'r> {
    pub(super) fn new(findings: &'r mut Findings) -> Self {
        let known = findings.as_slice().iter();
        let serious = known
            .clone()
            .filter(|finding| finding.severity > Severity::Info);
        Self {
            faulty_lines: serious
                .map(|finding| (finding.file.clone(), finding.line))
                .collect(),
            misshapen: known.filter_map(misshapen_key).collect(),
            groups: Vec::new(),
            group_indexes: HashMap::default(),
            findings,
        }
    }

    pub(super) fn has_damage(&self) -> bool {
        self.findings.has_damage()
    }

    pub(super) fn has(&self, code: Code) -> bool {
        self.findings
            .as_slice()
            .iter()
            .any(|finding| finding.code == code)
    }

    pub(super) fn is_misshapen(&self, key: &str) -> bool {
        self.misshapen.contains(key)
    }

    pub(super) fn mark_misshapen(&mut self, key: &str) {
        self.misshapen.insert(key.to_owned());
    }

    pub(super) fn is_news(&self, finding: &Finding) -> bool {
        self.faulty_lines.is_empty()
            || !self
                .faulty_lines
                .contains(&(finding.file.clone(), finding.line))
    }

    pub(super) fn has_fault_at(&self, place: Place<'_>) -> bool {
        self.faulty_lines
            .contains(&(Some(printable(&place.source.label)), Some(place.line())))
    }

    pub(super) fn push(&mut self, finding: Finding) {
        if self.is_news(&finding) {
            self.findings.push(finding);
        }
    }

    /// For a fault that is not a consequence of the one that reading found on its line.
    pub(super) fn push_anyway(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    pub(super) fn add(&mut self, place: Place<'_>, code: Code, message: Message) {
        self.push(place.finding(code, message));
    }

    pub(super) fn push_among(&mut self, peers: Peers, finding: Finding) {
        if !self.is_news(&finding) {
            return;
        }
        if let Some(key) = misshapen_key(&finding) {
            self.misshapen.insert(key);
        }
        self.group(peers, finding);
    }

    /// Lets what reading found about objects be folded too. Only for when no rule will ask about it any more.
    pub(super) fn adopt_known(&mut self, lot: &Lot<'_>) {
        let object_of = |finding: &Finding| {
            lot.elements
                .objects_by_key
                .get(finding.uid.as_ref()?.as_bytes())
        };
        let mut later_groups = std::mem::take(&mut self.groups);
        self.group_indexes.clear();
        // Each of these has a place of its own.
        let is_foldable = |finding: &Finding| {
            finding.code != Code::POINTS_TOO_CLOSE && object_of(finding).is_some()
        };
        for finding in self.findings.take_if(is_foldable) {
            if let Some(&object) = object_of(&finding) {
                self.group(Peers::of_object(lot, object as usize), finding);
            }
        }
        self.groups.append(&mut later_groups);
    }

    fn group(&mut self, peers: Peers, finding: Finding) {
        let key = (finding.code, finding.severity, peers);
        let index = *self.group_indexes.entry(key).or_insert(self.groups.len());
        if index == self.groups.len() {
            self.groups.push(Group {
                findings: Vec::new(),
                peer_count: peers.count,
            });
        }
        self.groups[index].findings.push(finding);
    }

    pub(super) fn add_object(
        &mut self,
        lot: &Lot<'_>,
        object: usize,
        code: Code,
        message: Message,
    ) {
        let finding = lot.elements.objects[object].finding(code, message);
        self.push_among(Peers::of_object(lot, object), finding);
    }

    pub(super) fn finish(self) {
        for Group {
            mut findings,
            peer_count,
        } in self.groups
        {
            let count = findings.len();
            if count >= MIN_FOLDED && 2 * count > peer_count {
                findings.sort_by_key(|finding| finding.line);
                self.findings.push(folded(findings.swap_remove(0), count));
            } else {
                self.findings.extend(findings);
            }
        }
    }
}

/// The first of `count` findings, made to stand for them all.
pub(super) fn folded(mut first: Finding, count: usize) -> Finding {
    first.message = message!(
        "{text} (and {others} more like it)",
        text = first.message,
        others = count - 1
    );
    first
}

fn misshapen_key(finding: &Finding) -> Option<String> {
    let is_about_shape = [
        Code::SHARED_PRIMITIVE,
        Code::ON_OUTSIDE_FACE,
        Code::OPEN_FACE,
        Code::SELF_INTERSECTION,
        Code::EDGES_CROSS,
        Code::OVERLAP_OR_GAP,
        Code::SEVERAL_PRIMITIVES,
    ]
    .contains(&finding.code);
    if is_about_shape {
        finding.uid.clone()
    } else {
        None
    }
}
