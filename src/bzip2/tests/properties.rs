//! Seeded comparisons with the crate. `ARPENT_BZIP2_SCALE=1000` makes a campaign of them.

use std::io::Read;
use std::ops::Range;
use std::panic;

use fastrand::Rng;

use super::super::Decoder;
use super::crafted::Block;
use super::{agrees_with_the_crate, noise, pack, read_all, unpack};

/// Runs `property` on `count` seeds, and names the one that fails.
fn for_seeds(count: u64, property: fn(&mut Rng)) {
    let scale = match std::env::var("ARPENT_BZIP2_SCALE") {
        Ok(scale) => scale.parse().expect("the scale is a whole number"),
        Err(_) => 1,
    };
    for seed in 0..count * scale {
        let result = panic::catch_unwind(|| property(&mut Rng::with_seed(seed)));
        assert!(result.is_ok(), "seed {seed} fails");
    }
}

fn sample(rng: &mut Rng, lengths: Range<usize>) -> Vec<u8> {
    let length = rng.usize(lengths);
    let kind = rng.u8(..5);
    let mut data = Vec::new();
    while data.len() < length {
        match kind {
            0 => data.push(rng.u8(..)),
            // Skewed, for codes of many lengths.
            1 => data.push(rng.u32(..).trailing_zeros() as u8),
            // Runs about the lengths at which their coding changes.
            2 => {
                let run = rng.choice([1, 2, 3, 4, 5, 8, 255, 256, 259, 260]).unwrap();
                data.resize(data.len() + run, rng.u8(..6));
            }
            3 => data
                .extend(format!("CORCC23:+{}.{:02};\r\n", rng.u32(..9999), rng.u8(..100)).bytes()),
            _ => {
                let period = rng.usize(1..=length.min(700));
                data = noise(rng, period).repeat(length.div_ceil(period));
            }
        }
    }
    data
}

fn damage(rng: &mut Rng, packed: &mut Vec<u8>) {
    // Most rules of the format are about the headers and the codes, which come first.
    let reach = if rng.bool() {
        packed.len().min(80)
    } else {
        packed.len()
    };
    let index = rng.usize(..reach);
    match rng.u8(..10) {
        0 => packed.truncate(index + 1),
        1 => packed.insert(index, rng.u8(..)),
        2 => packed.extend_from_within(..index),
        3 => packed[index] = rng.u8(..),
        4 => packed[index..]
            .iter_mut()
            .take(12)
            .for_each(|byte| *byte = 0),
        _ => packed[index] ^= 1 << rng.u8(..8),
    }
}

#[test]
fn valid_streams_give_their_data_in_reads_of_any_size() {
    for_seeds(40, |rng| {
        let mut data = Vec::new();
        let mut packed = Vec::new();
        for _ in 0..rng.usize(1..4) {
            let part = sample(rng, 0..3000);
            packed.extend(pack(&part, rng.u32(1..=9)));
            data.extend(part);
        }
        agrees_with_the_crate(&packed);

        let mut decoder = Decoder::with_threads(&packed[..], rng.usize(0..4));
        let mut buffer = [0; 300];
        let mut rest = &data[..];
        while !rest.is_empty() {
            let size = rng.usize(..=buffer.len());
            let count = decoder.read(&mut buffer[..size]).unwrap();
            assert_eq!(count == 0, size == 0);
            assert_eq!(buffer[..count], rest[..count]);
            rest = &rest[count..];
        }
        assert_eq!(decoder.read(&mut buffer).unwrap(), 0);
    });
}

#[test]
fn a_stream_of_several_blocks_gives_its_data_and_shows_damage() {
    for_seeds(1, |rng| {
        let mut data = Vec::new();
        while data.len() < 350_000 {
            data.extend(sample(rng, 1..20_000));
        }
        let mut packed = pack(&data, 1);
        assert!(read_all(Decoder::with_threads(&packed[..], 3)).unwrap() == data);
        let index = rng.usize(..packed.len());
        packed[index] ^= 1 << rng.u8(..8);
        agrees_with_the_crate(&packed);
    });
}

#[test]
fn damaged_streams_get_the_verdict_of_the_crate() {
    for_seeds(30, |rng| {
        let mut packed = Vec::new();
        for _ in 0..rng.usize(1..4) {
            packed.extend(pack(&sample(rng, 0..400), 1));
        }
        for _ in 0..30 {
            let mut damaged = packed.clone();
            for _ in 0..rng.usize(1..3) {
                damage(rng, &mut damaged);
            }
            agrees_with_the_crate(&damaged);
        }
    });
}

/// Damage nearly always fails the CRC, which would hide a disagreement. Here the CRC is right, but
/// the column need not come from any text: its cycles have any lengths.
#[test]
fn any_column_gives_the_bytes_of_the_crate() {
    for_seeds(60, |rng| {
        let highest_byte = rng.choice([1, 5, 40, 255]).unwrap();
        let longest_run = rng.choice([1, 3, 100]).unwrap();
        let mut runs = Vec::new();
        for _ in 0..rng.usize(1..200) {
            runs.push((rng.u8(..=highest_byte), rng.usize(1..=longest_run)));
        }
        let rows: usize = runs.iter().map(|&(_, length)| length).sum();
        let mut block = Block::new(&runs, rng.usize(..rows));
        block.code_bits = rng.usize(9..=20);
        block.is_randomised = rng.u8(..8) == 0;
        if let Err(error) = unpack(&block.stream(1)) {
            assert!(
                block.is_randomised || error.to_string().contains("without its count"),
                "{error}"
            );
        }
    });
}
