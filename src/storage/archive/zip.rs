//! Zip archives, whose members can each be read or skipped on their own.

use std::io::{self, Read};
use std::ops::ControlFlow;

use zip::ZipArchive;
use zip::read::ZipFile;
use zip::result::ZipError;

use super::pass::{
    Entry, EntryVisitor, Flow, Pass, buffered, clean_path, decode_name, symbolic_link,
};
use crate::diag::message;
use crate::storage::{Fault, ReadSeek};

/// An entry of the central directory.
struct Listed {
    path: String,
    index: usize,
    size: u64,
    packed_size: u64,
    is_folder: bool,
    is_link: bool,
}

pub(super) fn each_entry(
    source: &mut dyn ReadSeek,
    pass: &Pass<'_>,
    visit: &mut EntryVisitor<'_>,
) -> Flow {
    let mut zip = ZipArchive::new(buffered(source)).map_err(|error| match error {
        ZipError::InvalidArchive(_) => Fault::damage(message!(
            "it is cut short or corrupt: the zip's list of members is lost"
        )),
        other => fault(other),
    })?;
    pass.check_member_count(zip.len())?;
    for listed in list(&zip)? {
        pass.check_cancellation()?;
        pass.count_packed(listed.packed_size);
        let mut content = pass.unpacked(LazyMember {
            unopened: Some(&mut zip),
            index: listed.index,
            opened: None,
        });
        let entry = if listed.is_folder {
            Entry::Folder(listed.path)
        } else if listed.is_link {
            symbolic_link(listed.path, &mut content)?
        } else {
            let mut member = pass.member(listed.path, listed.size, &mut content);
            member.is_free_to_skip = true;
            Entry::File(member)
        };
        if visit(entry)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// In name order, so that the files of a lot come together and few have to be held.
fn list(zip: &ZipArchive<impl ReadSeek>) -> Result<Vec<Listed>, Fault> {
    let mut entries = Vec::with_capacity(zip.len());
    for index in 0..zip.len() {
        let entry = zip.by_index_data(index).map_err(fault)?;
        let path = match entry.name() {
            Ok(name) => clean_path(&name),
            Err(_) => clean_path(&decode_name(entry.name_raw())),
        };
        entries.push(Listed {
            path,
            index,
            size: entry.size(),
            packed_size: entry.compressed_size(),
            is_folder: entry.is_dir(),
            is_link: entry.is_symlink(),
        });
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}

fn fault(error: ZipError) -> Fault {
    match error {
        ZipError::CompressionMethodNotSupported(number) => Fault::unread_method(number),
        ZipError::UnsupportedArchive(feature) => Fault::unsupported(message!(
            "it uses a feature that is not read ({feature})",
            feature
        )),
        ZipError::Io(error) => Fault::of(&error),
        other => Fault::of(&io::Error::other(other)),
    }
}

/// Opens a member on its first read, so that one we skip may be encrypted or oddly compressed.
struct LazyMember<'a, R: ReadSeek> {
    unopened: Option<&'a mut ZipArchive<R>>,
    index: usize,
    opened: Option<ZipFile<'a, R>>,
}

impl<R: ReadSeek> Read for LazyMember<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(zip) = self.unopened.take() {
            if zip.by_index_data(self.index).map_err(fault)?.encrypted() {
                return Err(Fault::encrypted().into());
            }
            self.opened = Some(zip.by_index(self.index).map_err(fault)?);
        }
        let Some(member) = &mut self.opened else {
            return Ok(0);
        };
        member
            .read(buffer)
            .map_err(|error| match error.downcast::<ZipError>() {
                Ok(error) => fault(error).into(),
                Err(error) => error,
            })
    }
}
