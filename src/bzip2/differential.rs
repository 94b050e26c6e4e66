//! Holds the decoder to the `bzip2` crate, for the property tests and the fuzzer.

use std::io::{self, Read};

use super::Decoder;

/// A few bytes can unpack to gigabytes, so the comparison stops here.
const MAX_OUTPUT_BYTES: usize = 64 << 20;

/// Asserts that the decoder and the crate give the same bytes for `data`, or both refuse it, and
/// that threads change neither the bytes nor the error.
pub(crate) fn agrees_with_the_crate(data: &[u8]) {
    let theirs = Reading::of(::bzip2::bufread::MultiBzDecoder::new(data));
    let ours = Reading::of(Decoder::new(data));
    let shared = Reading::of(Decoder::with_threads(data, 2));
    assert!(ours.bytes == shared.bytes, "threads change the bytes");
    assert_eq!(ours.error, shared.error, "threads change the error");

    // Each may hold back the last bytes before a fault, but what both give must be the same.
    let common = ours.bytes.len().min(theirs.bytes.len());
    assert!(
        ours.bytes[..common] == theirs.bytes[..common],
        "the bytes differ"
    );
    if ours.bytes.len() == MAX_OUTPUT_BYTES || theirs.bytes.len() == MAX_OUTPUT_BYTES {
        return;
    }
    match (ours.error, theirs.error) {
        (None, None) => assert_eq!(ours.bytes.len(), theirs.bytes.len()),
        (Some(_), Some(_)) => {}
        (Some(error), None) => panic!("only the decoder refuses: {error}"),
        (None, Some(error)) => panic!("only the crate refuses: {error}"),
    }
}

struct Reading {
    bytes: Vec<u8>,
    error: Option<String>,
}

impl Reading {
    fn of(decoder: impl Read) -> Self {
        let mut bytes = Vec::new();
        let result = decoder
            .take(MAX_OUTPUT_BYTES as u64)
            .read_to_end(&mut bytes);
        let error = result.as_ref().err().map(io::Error::to_string);
        Self { bytes, error }
    }
}
