//! 7z archives, whose members are mostly packed together in solid blocks.

use std::io::{self, Read};
use std::ops::ControlFlow;

use sevenz_rust2::{Archive, ArchiveEntry, BlockDecoder, Error, Password};

use super::pass::{Entry, EntryVisitor, Flow, Pass, buffered, clean_path, symbolic_link};
use crate::diag::message;
use crate::storage::{Fault, ReadSeek};

pub(super) fn each_entry(
    source: &mut dyn ReadSeek,
    pass: &Pass<'_>,
    visit: &mut EntryVisitor<'_>,
) -> Flow {
    let password = Password::empty();
    let mut source = buffered(pass.packed(source));
    let mut archive = Archive::read(&mut source, &password).map_err(fault)?;
    pass.check_member_count(archive.files.len())?;
    for entry in take_empty_entries(&mut archive) {
        if visit_entry(&entry, &mut io::empty(), pass, visit)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    for index in 0..archive.blocks.len() {
        let block = BlockDecoder::new(1, index, &archive, &password, &mut source);
        if each_of_block(block, pass, visit)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// The decoder counts a folder or an empty file amid a block as one of its members, and then misses the last ones.
fn take_empty_entries(archive: &mut Archive) -> Vec<ArchiveEntry> {
    let files = &archive.files;
    let empty: Vec<usize> = (0..files.len())
        .filter(|&index| !files[index].has_stream)
        .collect();
    for first in &mut archive.stream_map.block_first_file_index {
        *first -= empty.partition_point(|index| index < first);
    }
    archive
        .files
        .extract_if(.., |entry| !entry.has_stream)
        .collect()
}

fn each_of_block(
    block: BlockDecoder<'_, impl ReadSeek>,
    pass: &Pass<'_>,
    visit: &mut EntryVisitor<'_>,
) -> Flow {
    let mut remaining = block.entry_count();
    let mut step = |entry: &ArchiveEntry, content: &mut dyn Read| {
        let mut content = pass.unpacked(content);
        let flow = visit_entry(entry, &mut content, pass, visit)?;
        remaining -= 1;
        if flow.is_continue() && remaining > 0 {
            // The next member starts where this one ends.
            io::copy(&mut content, &mut io::sink())?;
        }
        Ok(flow)
    };
    let mut flow: Flow = Ok(ControlFlow::Continue(()));
    let decoded = block.for_each_entries(&mut |entry, content| {
        flow = step(entry, content);
        Ok(matches!(flow, Ok(ControlFlow::Continue(()))))
    });
    decoded.map_err(fault)?;
    flow
}

fn visit_entry(
    entry: &ArchiveEntry,
    content: &mut dyn Read,
    pass: &Pass<'_>,
    visit: &mut EntryVisitor<'_>,
) -> Flow {
    /// Unix keeps its mode in the upper half of the attributes.
    const SYMBOLIC_LINK: u32 = 0xa;
    let path = clean_path(&entry.name);
    visit(if entry.is_directory {
        Entry::Folder(path)
    } else if entry.windows_attributes >> 28 == SYMBOLIC_LINK {
        symbolic_link(path, content)?
    } else {
        Entry::File(pass.member(path, entry.size, content))
    })
}

fn fault(error: Error) -> Fault {
    match error {
        Error::PasswordRequired => Fault::encrypted(),
        Error::UnsupportedCompressionMethod(method) if method.contains("AES") => Fault::encrypted(),
        Error::UnsupportedCompressionMethod(method) => Fault::unread_method(method),
        Error::Unsupported(feature) => Fault::unsupported(message!(
            "it uses a feature that is not read ({feature})",
            feature
        )),
        Error::Io(error, _) => Fault::of(&error),
        other => Fault::of(&io::Error::other(other)),
    }
}
