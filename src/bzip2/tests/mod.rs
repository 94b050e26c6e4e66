mod crafted;
mod properties;

use std::io::{self, ErrorKind, Read};

use ::bzip2::Compression;
use fastrand::Rng;

use super::{Decoder, Workspace, agrees_with_the_crate};

fn pack(data: &[u8], level: u32) -> Vec<u8> {
    read_all(::bzip2::bufread::BzEncoder::new(
        data,
        Compression::new(level),
    ))
    .unwrap()
}

fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unpack(packed: &[u8]) -> io::Result<Vec<u8>> {
    agrees_with_the_crate(packed);
    read_all(Decoder::new(packed))
}

#[track_caller]
fn assert_corrupt(packed: &[u8], reason: &str) {
    let error = unpack(packed).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidData, "{error}");
    assert!(error.to_string().contains(reason), "{error}");
}

fn noise(rng: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..)).collect()
}

/// Gives a byte at a time, with interruptions, and then fails.
struct Faltering<'a> {
    bytes: &'a [u8],
    was_interrupted: bool,
}

impl Read for Faltering<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.was_interrupted = !self.was_interrupted;
        if self.was_interrupted {
            return Err(ErrorKind::Interrupted.into());
        }
        if self.bytes.is_empty() {
            return Err(io::Error::new(ErrorKind::TimedOut, "the share is gone"));
        }
        self.bytes.read(&mut output[..1])
    }
}

#[test]
fn streams_follow_one_another_and_may_be_empty() {
    let streams = [
        pack(b"", 9),
        pack(b"one ", 1),
        pack(b"", 2),
        pack(b"two", 5),
        pack(b"", 1),
    ];
    assert_eq!(unpack(&streams.concat()).unwrap(), b"one two");
}

#[test]
fn every_proper_prefix_is_cut_short() {
    let packed = pack(b"BOMT 12:E0000A01.THF\r\n\r\nCSET 03:IRV\r\n", 9);
    for length in 0..packed.len() {
        let error = unpack(&packed[..length]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEof, "{length}: {error}");
    }
}

#[test]
fn trailing_garbage_is_refused_after_the_data() {
    for garbage in [&b"\0"[..], b"\n", b"BZh0", b"BZ2", &[0; 512]] {
        let packed = [&pack(b"data", 9), garbage].concat();
        assert_corrupt(&packed, "other data follows");
        let mut bytes = Vec::new();
        Decoder::new(&packed[..])
            .read_to_end(&mut bytes)
            .unwrap_err();
        assert_eq!(bytes, b"data");
    }
}

#[test]
fn both_crcs_are_checked() {
    let packed = pack(b"data", 9);
    for (index, reason) in [(10, "a block fails"), (packed.len() - 2, "a stream fails")] {
        let mut damaged = packed.clone();
        damaged[index] ^= 1;
        assert_corrupt(&damaged, reason);
    }
}

#[test]
fn an_error_is_final() {
    let mut decoder = Decoder::new(&b"PK"[..]);
    for _ in 0..2 {
        let error = decoder.read(&mut [0]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidData);
    }
}

#[test]
fn a_failing_reader_costs_none_of_the_blocks_before() {
    let packed = pack(b"data", 9).repeat(4);
    for (missing, expected) in [(0, 4), (20, 3)] {
        for threads in [1, 3] {
            let reader = Faltering {
                bytes: &packed[..packed.len() - missing],
                was_interrupted: false,
            };
            let mut bytes = Vec::new();
            let error = Decoder::with_threads(reader, threads)
                .read_to_end(&mut bytes)
                .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::TimedOut);
            assert_eq!(bytes, b"data".repeat(expected));
        }
    }
}

#[test]
fn a_probe_reads_little_more_than_one_block() {
    let stream = pack(&noise(&mut Rng::with_seed(1), 20_000), 9);
    let packed = stream.repeat(20);
    let mut unread = &packed[..];
    Decoder::with_threads(&mut unread, 4)
        .read_exact(&mut [0; 4096])
        .unwrap();
    assert!(packed.len() - unread.len() < 2 * stream.len());
}

#[test]
fn a_decoder_leaves_its_tables_to_the_next() {
    read_all(Decoder::new(&pack(b"data", 9)[..])).unwrap();
    assert_eq!(Workspace::reuse().text, b"data");
}
