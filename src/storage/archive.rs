//! Reads zip and tar archives, plain or compressed, member by member. Nothing is extracted to disk.

use std::cell::Cell;
use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;

use super::{File, ReadSeek, has_suffix, is_clutter, read_capped, too_large};
use crate::diag::Limits;

/// How much of a file [`Container::sniff`] needs.
pub(crate) const SNIFF_BYTES: usize = 512;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Zip,
    Tar,
    TarGzip,
    TarBzip2,
}

impl Container {
    /// Goes by content, as downloads often have the wrong extension.
    pub(crate) fn sniff(head: &[u8]) -> Option<Self> {
        match head {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0x1f, 0x8b, ..] => Some(Self::TarGzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::TarBzip2),
            _ if is_tar_header(head) => Some(Self::Tar),
            _ => None,
        }
    }
}

/// Old tars have no magic number, but all have a checksum.
fn is_tar_header(head: &[u8]) -> bool {
    head.get(..SNIFF_BYTES).is_some_and(|block| {
        let header = tar::Header::from_byte_slice(block);
        let mut expected = header.clone();
        header.cksum().is_ok_and(|sum| {
            expected.set_cksum();
            expected.cksum().is_ok_and(|right| right == sum)
        })
    })
}

pub(crate) fn has_archive_name(name: &str) -> bool {
    [
        ".tar.bz2", ".tbz2", ".tbz", ".tar.gz", ".tgz", ".tar", ".zip",
    ]
    .iter()
    .any(|suffix| has_suffix(name, suffix))
        || (has_suffix(name, ".bz2") && name.contains(".tar"))
}

/// A file in an archive. Its content is only unpacked if it is read.
pub(crate) struct Member<'a> {
    /// With `/` between folders. Only ever a label: it never reaches the file system.
    pub path: String,
    pub size: u64,
    /// In a tar, the next member is only reached by unpacking this one.
    pub is_free_to_skip: bool,
    content: &'a mut dyn Read,
}

impl Member<'_> {
    /// Reads no more than the first `count` bytes.
    pub(crate) fn read_start(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.content.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn read(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        let bytes = read_capped(self.content, self.size, limit)
            .map_err(|error| io::Error::new(error.kind(), format!("in {}: {error}", self.path)))?;
        if (bytes.len() as u64) < self.size {
            return Err(io::Error::other(format!(
                "it is cut short inside {}",
                self.path
            )));
        }
        Ok(bytes)
    }
}

type Visitor<'v> = dyn FnMut(Member<'_>) -> io::Result<ControlFlow<()>> + 'v;

/// Shows each file to `visit`. Checksums are only known to be right once this has returned `Ok`.
pub(crate) fn walk(
    source: &mut dyn ReadSeek,
    limits: &Limits,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let mut head = Vec::with_capacity(SNIFF_BYTES);
    source.take(SNIFF_BYTES as u64).read_to_end(&mut head)?;
    source.rewind()?;
    let container = match Container::sniff(&head) {
        Some(container) => container,
        None if head.is_empty() => return Err(io::Error::other("the file is empty")),
        None if head.iter().all(|&byte| byte == 0) => Container::Tar,
        None => return Err(io::Error::other("it is not a zip or tar archive")),
    };
    if container == Container::Zip {
        return walk_zip(source, limits, visit);
    }
    let packed = Cell::new(0);
    let counted = BufReader::with_capacity(
        BUFFER_BYTES,
        Counted {
            inner: source,
            count: &packed,
        },
    );
    let inner: Box<dyn Read> = match container {
        Container::TarGzip => Box::new(flate2::bufread::MultiGzDecoder::new(counted)),
        Container::TarBzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(counted)),
        _ => Box::new(counted),
    };
    let stream = Unpacked {
        inner,
        packed: &packed,
        count: 0,
        allowance: limits.unpacked_bytes,
        ended: false,
    };
    walk_tar(stream, container == Container::Tar, limits, visit)
}

fn walk_zip(source: &mut dyn ReadSeek, limits: &Limits, visit: &mut Visitor<'_>) -> io::Result<()> {
    let mut zip = zip::ZipArchive::new(BufReader::with_capacity(BUFFER_BYTES, source))?;
    check_member_count(zip.len(), limits)?;
    let mut members = Vec::new();
    for index in 0..zip.len() {
        let entry = zip.by_index_data(index)?;
        if let Some(path) = clean_path(&entry.name()?).filter(|_| !entry.is_dir()) {
            members.push((path, index, entry.size()));
        }
    }
    // In name order the files of an exchange come together, so few have to be held.
    members.sort();
    for (path, index, size) in members {
        let mut lazy = LazyZipMember {
            unopened: Some((&mut zip, index)),
            opened: None,
        };
        if visit(Member {
            path,
            size,
            is_free_to_skip: true,
            content: &mut lazy,
        })?
        .is_break()
        {
            break;
        }
    }
    Ok(())
}

/// Opens a member on its first read, so that one we skip may be encrypted or oddly compressed.
struct LazyZipMember<'a, R: ReadSeek> {
    unopened: Option<(&'a mut zip::ZipArchive<R>, usize)>,
    opened: Option<zip::read::ZipFile<'a, R>>,
}

impl<R: ReadSeek> Read for LazyZipMember<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some((zip, index)) = self.unopened.take() {
            self.opened = Some(zip.by_index(index)?);
        }
        self.opened
            .as_mut()
            .map_or(Ok(0), |member| member.read(buffer))
    }
}

fn walk_tar(
    stream: Unpacked<'_>,
    is_plain: bool,
    limits: &Limits,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let mut tar = tar::Archive::new(stream);
    for (index, entry) in tar.entries()?.enumerate() {
        check_member_count(index + 1, limits)?;
        let mut entry = entry?;
        let path = clean_path(&String::from_utf8_lossy(&entry.path_bytes()));
        if let Some(path) = path.filter(|_| entry.header().entry_type().is_file())
            && visit(Member {
                path,
                size: entry.size(),
                is_free_to_skip: false,
                content: &mut entry,
            })?
            .is_break()
        {
            return Ok(());
        }
    }
    let mut stream = tar.into_inner();
    // Without a checksum, only the end marker shows that no member is missing.
    if is_plain && stream.ended {
        return Err(io::Error::other(
            "it is cut short: the tar has no end marker",
        ));
    }
    let mut rest = [0; 4096];
    loop {
        match stream.read(&mut rest)? {
            0 => return Ok(()),
            count if rest[..count].iter().all(|&byte| byte == 0) => {}
            _ => {
                return Err(io::Error::other(
                    "data follows a block of zeros, where the tar should end",
                ));
            }
        }
    }
}

pub(crate) fn too_deep() -> io::Error {
    io::Error::new(
        io::ErrorKind::QuotaExceeded,
        "it is nested deeper than MAX_ARCHIVE_DEPTH allows",
    )
}

/// A flat `.tar.bz2` whose bytes depend on nothing but the files and `time`, in seconds since 1970.
pub(crate) fn pack(files: &[File], time: u64) -> io::Result<Vec<u8>> {
    let mut tar = tar::Builder::new(bzip2::write::BzEncoder::new(
        Vec::new(),
        bzip2::Compression::best(),
    ));
    for file in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(file.bytes.len() as u64);
        header.set_mode(0o644);
        header.set_mtime(time);
        header.set_uid(0);
        header.set_gid(0);
        header.set_entry_type(tar::EntryType::Regular);
        tar.append_data(&mut header, file.name(), &file.bytes[..])?;
    }
    tar.into_inner()?.finish()
}

fn check_member_count(count: usize, limits: &Limits) -> io::Result<()> {
    if count > limits.members {
        return Err(io::Error::new(
            io::ErrorKind::QuotaExceeded,
            "it has more members than MAX_MEMBERS allows",
        ));
    }
    Ok(())
}

/// The path with `/` separators and no empty or dotted steps, or `None` for clutter.
fn clean_path(raw: &str) -> Option<String> {
    let steps: Vec<_> = raw
        .split(['/', '\\'])
        .filter(|step| !matches!(*step, "" | "." | ".."))
        .collect();
    (!steps.is_empty() && !steps.iter().any(|step| is_clutter(step))).then(|| steps.join("/"))
}

struct Counted<'a, R> {
    inner: R,
    count: &'a Cell<u64>,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.count.set(self.count.get() + count as u64);
        Ok(count)
    }
}

/// A decompressed stream that stops a bomb, yet lets an honest archive be of any size.
struct Unpacked<'a> {
    inner: Box<dyn Read + 'a>,
    packed: &'a Cell<u64>,
    count: u64,
    allowance: u64,
    ended: bool,
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// Five times what bzip2 achieves on real lots.
        const PLAUSIBLE_RATIO: u64 = 100;
        let count = self.inner.read(buffer)?;
        self.ended |= count == 0 && !buffer.is_empty();
        self.count += count as u64;
        if self.count
            > self
                .allowance
                .saturating_add(self.packed.get() * PLAUSIBLE_RATIO)
        {
            return Err(too_large());
        }
        Ok(count)
    }
}
