//! Tar archives, plain or compressed.

use std::io::{self, Read};
use std::ops::ControlFlow;

use tar::EntryType;

use super::container::{Compression, SNIFF_BYTES, is_empty_tar, is_tar_header};
use super::pass::{Entry, EntryVisitor, Flow, LinkTarget, Pass, buffered, clean_path, decode_name};
use super::zstd;
use crate::diag::message;
use crate::storage::{Fault, File};

/// The path of the only member of a compressed file that is no tar.
pub(crate) const UNNAMED_MEMBER: &str = "-";

pub(super) fn each_entry(
    source: &mut dyn Read,
    compression: Option<Compression>,
    pass: &Pass<'_>,
    visit: &mut EntryVisitor<'_>,
) -> Flow {
    let mut stream = pass.unpacked(decoder(source, compression, pass));
    let mut head = Vec::with_capacity(SNIFF_BYTES);
    (&mut stream)
        .take(SNIFF_BYTES as u64)
        .read_to_end(&mut head)?;
    let mut whole = head.as_slice().chain(&mut stream);
    if !is_tar_header(&head) && !is_empty_tar(&head) {
        return only_member(&mut whole, pass, visit);
    }
    match members(&mut whole, pass, visit) {
        Ok(ControlFlow::Break(())) => Ok(ControlFlow::Break(())),
        // Without a checksum, only the end marker shows that no member is missing.
        Ok(_) if stream.has_ended && compression.is_none() => {
            Err(Fault::damage(message!("it is cut short: the tar has no end marker")).into())
        }
        Ok(_) => check_end(&mut stream),
        Err(error) if stream.has_ended && !is_ours(&error) => Err(Fault::cut_short().into()),
        Err(error) => Err(error),
    }
}

fn is_ours(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<Fault>())
}

fn decoder<'s>(
    source: impl Read + 's,
    compression: Option<Compression>,
    pass: &'s Pass<'s>,
) -> Box<dyn Read + 's> {
    let Some(compression) = compression else {
        // Counting after the buffer gives each member its exact share of the progress.
        return Box::new(pass.packed(buffered(source)));
    };
    let source = pass.packed(source);
    match compression {
        Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(buffered(source))),
        Compression::Bzip2 => Box::new(crate::bzip2::Decoder::with_threads(
            source,
            pass.settings.threads,
        )),
        Compression::Xz => Box::new(lzma_rust2::XzReader::new(buffered(source), true)),
        Compression::Zstd => Box::new(zstd::Decoder::new(buffered(source))),
    }
}

fn members(stream: &mut dyn Read, pass: &Pass<'_>, visit: &mut EntryVisitor<'_>) -> Flow {
    for (index, entry) in tar::Archive::new(stream).entries()?.enumerate() {
        pass.check_member_count(index + 1)?;
        let mut entry = entry?;
        let path = clean_path(&decode_name(&entry.path_bytes()));
        let target = || decode_name(&entry.link_name_bytes().unwrap_or_default());
        let flow = match entry.header().entry_type() {
            EntryType::Directory => visit(Entry::Folder(path))?,
            EntryType::Link => visit(Entry::Link {
                path,
                target: LinkTarget::Hard(target()),
            })?,
            EntryType::Symlink => visit(Entry::Link {
                path,
                target: LinkTarget::Symbolic(target()),
            })?,
            // POSIX has any other type read as a file. Devices and pipes are empty ones.
            _ => visit(Entry::File(pass.member(path, entry.size(), &mut entry)))?,
        };
        if flow.is_break() {
            return Ok(flow);
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// Some servers compress an archive once more.
fn only_member(stream: &mut dyn Read, pass: &Pass<'_>, visit: &mut EntryVisitor<'_>) -> Flow {
    /// More than a block of bzip2.
    const CHECKED_BYTES: u64 = 2 << 20;
    let flow = visit(Entry::File(pass.member(
        UNNAMED_MEMBER.to_owned(),
        0,
        stream,
    )))?;
    if flow.is_continue() {
        // It may be a tar after all, garbled by a fault that only a checksum further on will show.
        io::copy(&mut stream.take(CHECKED_BYTES), &mut io::sink())?;
    }
    Ok(flow)
}

/// Reads on to the stream's checksum. A header that was zeroed would otherwise pass for the end.
fn check_end(stream: &mut dyn Read) -> Flow {
    let mut rest = [0; 4096];
    loop {
        let count = stream.read(&mut rest)?;
        if count == 0 {
            return Ok(ControlFlow::Continue(()));
        }
        if rest[..count].iter().any(|&byte| byte != 0) {
            let cause = message!("data follows a block of zeros, where the tar should end");
            return Err(Fault::damage(cause).into());
        }
    }
}

/// A flat `.tar.bz2` whose bytes depend on nothing but the files and `time`, in seconds since 1970.
pub(crate) fn pack(files: &[File], time: u64) -> io::Result<Vec<u8>> {
    let encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::best());
    let mut tar = tar::Builder::new(encoder);
    for file in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(file.bytes.len() as u64);
        header.set_mode(0o644);
        header.set_mtime(time);
        header.set_uid(0);
        header.set_gid(0);
        header.set_entry_type(EntryType::Regular);
        tar.append_data(&mut header, file.name(), &file.bytes[..])?;
    }
    tar.into_inner()?.finish()
}
