//! Reads archives member by member, whatever their container. Nothing is extracted to disk.

mod container;
mod links;
mod member;
mod pass;
mod sevenz;
mod tar;
mod zip;
mod zstd;

use std::io::{self, Read};
use std::ops::ControlFlow;

pub(crate) use self::tar::{UNNAMED_MEMBER, pack};
pub(crate) use super::names::has_archive_name;
pub(crate) use container::{Compression, Container, SNIFF_BYTES};
pub(crate) use member::Member;
pub(crate) use pass::Settings;

use super::{Fault, ReadSeek, is_clutter};
use crate::diag::{Limits, message};
use links::Links;
use pass::{Entry, EntryVisitor, Flow, Pass};

type Visitor<'v> = dyn FnMut(Member<'_>) -> Flow + 'v;

/// Shows each file to `visit`. Checksums are only known to be right once this has returned `Ok`.
///
/// Hidden files are left out. Links come last, each with the content of its target.
pub(crate) fn walk(
    source: &mut dyn ReadSeek,
    limits: &Limits,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let settings = Settings {
        limits,
        threads: 1,
        is_cancelled: &|| false,
    };
    walk_with(source, settings, visit)
}

pub(crate) fn walk_with(
    source: &mut dyn ReadSeek,
    settings: Settings<'_>,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let container = container_of(source)?;
    let mut links = Links::default();
    let flow = each_entry(source, container, settings, &mut |entry| match entry {
        Entry::File(member) if !is_hidden(&member.path) => visit(member),
        Entry::Link { path, target } => {
            links.add(path, target);
            Ok(ControlFlow::Continue(()))
        }
        Entry::File(_) | Entry::Folder(_) => Ok(ControlFlow::Continue(())),
    })?;
    if flow.is_break() {
        return Ok(());
    }
    // A stream has gone past the targets by now, so it is read again.
    let mut wanted = links.resolve(|path| !is_hidden(path));
    if wanted.has_targets() {
        let flow = each_entry(source, container, settings, &mut |entry| match entry {
            Entry::File(member) => wanted.visit_links_to(member, settings.limits, visit),
            Entry::Folder(path) => {
                wanted.note_folder(&path);
                Ok(ControlFlow::Continue(()))
            }
            Entry::Link { .. } => Ok(ControlFlow::Continue(())),
        })?;
        if flow.is_break() {
            return Ok(());
        }
    }
    wanted.visit_dead_links(visit)
}

fn is_hidden(path: &str) -> bool {
    path.split('/').any(is_clutter)
}

fn container_of(source: &mut dyn ReadSeek) -> io::Result<Container> {
    let mut head = Vec::with_capacity(SNIFF_BYTES);
    source.take(SNIFF_BYTES as u64).read_to_end(&mut head)?;
    if let Some(container) = Container::sniff(&head) {
        return Ok(container);
    }
    if head.is_empty() {
        return Err(Fault::empty().into());
    }
    if container::is_empty_tar(&head) {
        return Ok(Container::Tar);
    }
    if let Some(container) = Container::sniff_end(source)? {
        return Ok(container);
    }
    let cause = if head.trim_ascii_start().starts_with(b"<") {
        message!("it is a web page, not an archive")
    } else {
        message!("it is not an archive")
    };
    Err(Fault::damage(cause).into())
}

fn each_entry(
    source: &mut dyn ReadSeek,
    container: Container,
    settings: Settings<'_>,
    visit: &mut EntryVisitor<'_>,
) -> Flow {
    source.rewind()?;
    let pass = Pass::new(settings);
    match container {
        Container::Zip => zip::each_entry(source, &pass, visit),
        Container::SevenZip => sevenz::each_entry(source, &pass, visit),
        Container::Tar => tar::each_entry(source, None, &pass, visit),
        Container::Compressed(compression) => {
            tar::each_entry(source, Some(compression), &pass, visit)
        }
        Container::SplitZip => Err(Fault::split().into()),
        Container::Unread(format) => {
            Err(Fault::unsupported(message!("{format} is not read", format)).into())
        }
    }
}
