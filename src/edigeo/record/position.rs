//! COR records to the centimetre. In a lot they all have the same width, so a whole line is checked at once.

use wide::u8x16;

use super::{HEADER_BYTES, LineEnd};
use crate::model::{Vertex, ends};

/// The first and the last 16 bytes of a value with its line end. They overlap.
type Halves = [u8x16; 2];

/// The bytes of a coordinate with so many digits before its point: also a sign, the point, two digits and a semicolon.
const fn width(digits: usize) -> usize {
    digits + 5
}

/// Adds the positions on the first `count` lines, if they are alike and such as `CORCC23:+653665.12;+6831234.56;`.
/// Returns the text that follows them.
#[inline(always)]
pub(super) fn in_centimetres<'t, E: LineEnd>(
    text: &'t [u8],
    count: usize,
    to: &mut Vec<Vertex>,
) -> Option<&'t [u8]> {
    match text.first_chunk()? {
        b"CORCC23:" => with_digits::<6, 7, E>(text, count, to),
        b"CORCC24:" => with_digits::<7, 7, E>(text, count, to),
        b"CORCC22:" => with_digits::<6, 6, E>(text, count, to),
        _ => None,
    }
}

/// `X` and `Y` are the digits before each point: six or seven.
#[inline(never)]
fn with_digits<'t, const X: usize, const Y: usize, E: LineEnd>(
    text: &'t [u8],
    count: usize,
    to: &mut Vec<Vertex>,
) -> Option<&'t [u8]> {
    let line_length = HEADER_BYTES + width(X) + width(Y) + E::BYTES.len();
    let (lines, rest) = text.split_at_checked(count.checked_mul(line_length)?)?;
    let first_header: &[u8; HEADER_BYTES] = text.first_chunk()?;
    let value_length = line_length - HEADER_BYTES;
    let lowest = halves(&const { all_digits::<E>(X, Y, b'0') }[..value_length]);
    let highest = halves(&const { all_digits::<E>(X, Y, b'9') }[..value_length]);
    let start = to.len();
    for line in lines.chunks_exact(line_length) {
        let value = &line[HEADER_BYTES..];
        let bytes = halves(value);
        let fits = |half: usize| {
            bytes[half]
                .max(lowest[half])
                .min(highest[half])
                .simd_eq(bytes[half])
        };
        if !line.starts_with(first_header) || !(fits(0) & fits(1)).all() {
            to.truncate(start);
            return None;
        }
        let x = metres::<X>(value);
        let y = metres::<Y>(&value[width(X)..]);
        to.push(Vertex::new(x, y));
    }
    Some(rest)
}

#[inline(always)]
fn halves(value: &[u8]) -> Halves {
    ends(value).map(u8x16::from_array)
}

/// Starts with a value whose digits are all this one, and its line end.
const fn all_digits<E: LineEnd>(x: usize, y: usize, digit: u8) -> [u8; 32] {
    let mut bytes = [digit; 32];
    let second = width(x);
    let end = second + width(y);
    bytes[0] = b'+';
    bytes[1 + x] = b'.';
    bytes[second - 1] = b';';
    bytes[second] = b'+';
    bytes[second + 1 + y] = b'.';
    bytes[end - 1] = b';';
    let (_, after) = bytes.split_at_mut(end);
    let (line_end, _) = after.split_at_mut(E::BYTES.len());
    line_end.copy_from_slice(E::BYTES);
    bytes
}

/// Reads a coordinate whose form has been checked. Its centimetres are exact as a double, so the quotient is
/// correctly rounded.
#[inline(always)]
fn metres<const DIGITS: usize>(text: &[u8]) -> f64 {
    let millions = if DIGITS > 6 { text[1] & 0x0f } else { 0 };
    let six_digits =
        u64::from_le_bytes(text[DIGITS - 5..].as_chunks().0[0]) & 0x0000_0f0f_0f0f_0f0f;
    let two_more = u16::from_le_bytes(text[DIGITS + 2..].as_chunks().0[0]) & 0x0f0f;
    // Neighbours are joined all at once: into twos, then fours, then the eight.
    let ones = six_digits | u64::from(two_more) << 48;
    let twos = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    let eight = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i32;
    f64::from(i32::from(millions) * 100_000_000 + eight) / 100.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::record::line_end::CrLf;

    /// The position on the second of two lines, and how many bytes that line takes.
    fn read(first: &[u8], line: &[u8]) -> Option<([u64; 2], usize)> {
        let text = [first, line, &[b'7'; 40]].concat();
        let mut vertices = Vec::new();
        let Some(rest) = in_centimetres::<CrLf>(&text, 2, &mut vertices) else {
            assert!(vertices.is_empty());
            return None;
        };
        let length = text.len() - first.len() - rest.len();
        Some((vertices[1].xy().map(f64::to_bits), length))
    }

    fn line(x: &str, y: &str) -> Vec<u8> {
        format!("CORCC{}:{x};{y};\r\n", x.len() + y.len() + 2).into_bytes()
    }

    #[test]
    fn every_bit_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..100_000 {
            let widths = [0; 2].map(|_| random.usize(5..9));
            let [x, y] = widths.map(|width| {
                let metres: String = (0..width).map(|_| random.digit(10)).collect();
                format!("+{metres}.{:02}", random.u8(..100))
            });
            let line = line(&x, &y);
            let bits = [&x, &y].map(|text| text.parse::<f64>().unwrap().to_bits());
            let is_taken = matches!(widths, [6, 6] | [6, 7] | [7, 7]);
            assert_eq!(
                read(&line, &line),
                is_taken.then_some((bits, line.len())),
                "{x} {y}"
            );
        }
    }

    #[test]
    fn only_a_digit_of_the_value_may_differ_and_only_by_another() {
        for sound in [
            line("+653665.12", "+131234.56"),
            line("+653665.12", "+6831234.56"),
            line("+1653665.12", "+6831234.56"),
        ] {
            for (place, &original) in sound.iter().enumerate() {
                for byte in 0..=255 {
                    let mut line = sound.clone();
                    line[place] = byte;
                    let are_digits = original.is_ascii_digit() && byte.is_ascii_digit();
                    let is_sound = byte == original || (place >= HEADER_BYTES && are_digits);
                    assert_eq!(read(&sound, &line).is_some(), is_sound, "{line:?}");
                    assert_eq!(read(&line, &sound).is_some(), is_sound, "{line:?}");
                }
            }
        }
    }
}
