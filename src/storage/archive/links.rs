//! Follows the links of an archive, which can only lead to its own members.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};
use std::ops::ControlFlow;

use super::member::Member;
use super::pass::{Flow, LinkTarget, clean_path};
use crate::diag::Limits;
use crate::storage::{Fault, FaultKind, is_clutter};

/// As many as Linux follows.
const MAX_HOPS: usize = 40;

#[derive(Default)]
pub(super) struct Links(BTreeMap<String, LinkTarget>);

struct Link {
    path: String,
    /// As the archive gives it.
    target: String,
}

/// Links that wait for their content.
#[derive(Default)]
pub(super) struct Wanted {
    by_target: BTreeMap<String, Vec<Link>>,
    /// Targets that turned out to be folders, whose files are visited under their own names.
    folders: BTreeSet<String>,
    leading_nowhere: Vec<Link>,
}

impl Links {
    pub(super) fn add(&mut self, path: String, target: LinkTarget) {
        // GNU tar writes a file that it is given twice as a link to itself.
        if !matches!(&target, LinkTarget::Hard(target) if clean_path(target) == path) {
            self.0.insert(path, target);
        }
    }

    pub(super) fn resolve(&self, is_wanted: impl Fn(&str) -> bool) -> Wanted {
        let mut wanted = Wanted::default();
        for (path, target) in self.0.iter().filter(|(path, _)| is_wanted(path)) {
            let (LinkTarget::Hard(target) | LinkTarget::Symbolic(target)) = target;
            let link = Link {
                path: path.clone(),
                target: target.clone(),
            };
            match self.end_of(path) {
                Some(end) => wanted.by_target.entry(end).or_default().push(link),
                None => wanted.leading_nowhere.push(link),
            }
        }
        wanted
    }

    /// The path with every link in it followed. `None` if it leaves the archive, or goes round in circles.
    fn end_of(&self, path: &str) -> Option<String> {
        let mut ahead: Vec<&str> = path.rsplit('/').collect();
        let mut behind: Vec<&str> = Vec::new();
        let mut hops = 0;
        while let Some(step) = ahead.pop() {
            match step {
                "" | "." => continue,
                ".." => {
                    behind.pop()?;
                    continue;
                }
                name => behind.push(name),
            }
            let target = match self.0.get(&behind.join("/")) {
                None => continue,
                Some(LinkTarget::Hard(target)) => {
                    behind.clear();
                    target
                }
                Some(LinkTarget::Symbolic(target)) if target.starts_with('/') => return None,
                Some(LinkTarget::Symbolic(target)) => {
                    behind.pop();
                    target
                }
            };
            hops += 1;
            if hops > MAX_HOPS {
                return None;
            }
            ahead.extend(target.rsplit(['/', '\\']));
        }
        Some(behind.join("/"))
    }
}

impl Wanted {
    pub(super) fn has_targets(&self) -> bool {
        !self.by_target.is_empty()
    }

    /// Notes this folder and those above it, for many archives have no entries for folders.
    pub(super) fn note_folder(&mut self, path: &str) {
        let ends = path.match_indices('/').map(|(end, _)| end);
        for end in ends.chain([0, path.len()]) {
            let folder = &path[..end];
            // The files of a hidden folder are not visited, so a link to one is told as leading nowhere.
            if self.by_target.contains_key(folder) && !folder.split('/').any(is_clutter) {
                self.folders.insert(folder.to_owned());
            }
        }
    }

    pub(super) fn visit_links_to(
        &mut self,
        mut target: Member<'_>,
        limits: &Limits,
        visit: &mut dyn FnMut(Member<'_>) -> Flow,
    ) -> Flow {
        let links = self.by_target.remove(&target.path).unwrap_or_default();
        self.note_folder(&target.path);
        if links.is_empty() {
            return Ok(ControlFlow::Continue(()));
        }
        let content = match target.read(limits.unpacked_bytes).map_err(Fault::from) {
            Err(fault) if !target.is_free_to_skip && fault.kind != FaultKind::Limit => {
                return Err(fault.inside(&target.path).into());
            }
            content => content,
        };
        for link in links {
            if visit_link(link.path, content.as_deref(), visit)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Each is a member that fails when it is read.
    pub(super) fn visit_dead_links(
        mut self,
        visit: &mut dyn FnMut(Member<'_>) -> Flow,
    ) -> io::Result<()> {
        self.by_target
            .retain(|target, _| !self.folders.contains(target));
        for link in self
            .by_target
            .into_values()
            .flatten()
            .chain(self.leading_nowhere)
        {
            if visit_link(link.path, Err(&Fault::dead_link(link.target)), visit)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

fn visit_link(
    path: String,
    content: Result<&[u8], &Fault>,
    visit: &mut dyn FnMut(Member<'_>) -> Flow,
) -> Flow {
    visit(Member {
        path,
        size: content.map_or(0, |bytes| bytes.len() as u64),
        is_free_to_skip: true,
        content: &mut LinkContent(content),
        start: Vec::new(),
        packed_bytes: &Cell::new(0),
    })
}

struct LinkContent<'c>(Result<&'c [u8], &'c Fault>);

impl Read for LinkContent<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.0 {
            Ok(bytes) => bytes.read(buffer),
            Err(fault) => Err(Fault::clone(fault).into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_are_followed_through_each_other_and_never_out() {
        let mut links = Links::default();
        for (path, target) in [
            ("a/current", "../store/2026"),
            ("a/sheet", "current/./one"),
            ("a/out", "../../one"),
            ("a/absolute", "/store/2026/one"),
            ("a/circle", "circle"),
        ] {
            links.add(path.to_owned(), LinkTarget::Symbolic(target.to_owned()));
        }
        links.add(
            "b/hard".to_owned(),
            LinkTarget::Hard("./store/two".to_owned()),
        );
        assert_eq!(links.end_of("a/sheet").unwrap(), "store/2026/one");
        assert_eq!(links.end_of("b/hard").unwrap(), "store/two");
        for path in ["a/out", "a/absolute", "a/circle"] {
            assert_eq!(links.end_of(path), None, "{path}");
        }
    }
}
