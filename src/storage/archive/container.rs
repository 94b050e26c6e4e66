//! Tells containers apart by content, as downloads often have the wrong extension.

use std::io::{self, SeekFrom};

use crate::storage::ReadSeek;

/// How much of a file [`Container::sniff`] needs.
pub(crate) const SNIFF_BYTES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Zip,
    SevenZip,
    Tar,
    /// Usually of a tar.
    Compressed(Compression),
    SplitZip,
    /// Known only so that the user can be told its name.
    Unread(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Container {
    pub(crate) fn sniff(head: &[u8]) -> Option<Self> {
        Some(match head {
            // A tar starts with a member's name, which could look like any signature.
            _ if is_tar_header(head) => Self::Tar,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [b'P', b'K', 7, 8, ..] => Self::SplitZip,
            [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Self::SevenZip,
            [0x1f, 0x8b, 8, ..] => Self::Compressed(Compression::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Compressed(Compression::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Compressed(Compression::Xz),
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Self::Compressed(Compression::Zstd)
            }
            [b'R', b'a', b'r', b'!', 0x1a, 7, ..] => Self::Unread("RAR"),
            [b'L', b'Z', b'I', b'P', 1, ..] => Self::Unread("lzip"),
            [4, 0x22, 0x4d, 0x18, ..] => Self::Unread("LZ4"),
            [0x1f, 0x9d, 0x90, ..] => Self::Unread("Unix compress"),
            _ => return None,
        })
    }

    /// A self-extracting zip, and the last part of a split one, only show what they are at their end.
    pub(super) fn sniff_end(source: &mut dyn ReadSeek) -> io::Result<Option<Self>> {
        /// The record that ends a zip, with a comment of any likely length.
        const TAIL_BYTES: u64 = 1024;
        let size = source.seek(SeekFrom::End(0))?;
        source.seek(SeekFrom::Start(size.saturating_sub(TAIL_BYTES)))?;
        let mut tail = Vec::new();
        source.read_to_end(&mut tail)?;
        Ok(tail.windows(6).rev().find_map(|record| match record {
            // The signature is followed by the number of the disk.
            [b'P', b'K', 5, 6, 0, 0] => Some(Self::Zip),
            [b'P', b'K', 5, 6, ..] => Some(Self::SplitZip),
            _ => None,
        }))
    }
}

/// Old tars have no magic number, but all have a checksum: the sum of the header, with spaces in its own place.
pub(super) fn is_tar_header(head: &[u8]) -> bool {
    let Some(block) = head.get(..SNIFF_BYTES) else {
        return false;
    };
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    let declared = tar::Header::from_byte_slice(block).cksum();
    declared.is_ok_and(|declared| declared == sum(block) - sum(&block[148..156]) + sum(&[b' '; 8]))
}

/// A tar with no member is only its end marker.
pub(super) fn is_empty_tar(head: &[u8]) -> bool {
    head.iter().all(|&byte| byte == 0)
}
