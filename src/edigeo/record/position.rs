//! COR records to the centimetre. In a lot they all have the same width, so a whole line is checked at once.

use wide::u8x16;

use super::{HEADER_BYTES, LineEnd};
use crate::model::Vertex;

/// More than the longest value here takes, with its line end.
const VALUE_BYTES: usize = 32;
const WINDOW_BYTES: usize = HEADER_BYTES + VALUE_BYTES;

/// The bytes of a coordinate with so many digits before its point: also a sign, the point, two digits and a semicolon.
const fn width(digits: usize) -> usize {
    digits + 5
}

/// The position on a line such as `CORCC23:+653665.12;+6831234.56;`, and the length of that line with its end.
#[inline(always)]
pub(super) fn in_centimetres<E: LineEnd>(window: &[u8; WINDOW_BYTES]) -> Option<(Vertex, usize)> {
    let (header, value) = window.split_first_chunk::<HEADER_BYTES>()?;
    let value = value.first_chunk()?;
    if header == b"CORCC23:" {
        with_digits::<6, 7, E>(value)
    } else if header == b"CORCC24:" {
        with_digits::<7, 7, E>(value)
    } else if header == b"CORCC22:" {
        with_digits::<6, 6, E>(value)
    } else {
        None
    }
}

/// `X` and `Y` are the digits before each point: six or seven.
#[inline(always)]
fn with_digits<const X: usize, const Y: usize, E: LineEnd>(
    value: &[u8; VALUE_BYTES],
) -> Option<(Vertex, usize)> {
    let lowest = const { bounds::<E>(X, Y, b'0', u8::MIN) };
    let highest = const { bounds::<E>(X, Y, b'9', u8::MAX) };
    let fits = |half: usize| {
        let vector = |bytes: &[u8; VALUE_BYTES]| u8x16::from_array(bytes.as_chunks().0[half]);
        let bytes = vector(value);
        bytes
            .max(vector(&lowest))
            .min(vector(&highest))
            .simd_eq(bytes)
    };
    if !(fits(0) & fits(1)).all() {
        return None;
    }
    let second = width(X);
    let vertex = Vertex::new(metres::<X>(value)?, metres::<Y>(&value[second..])?);
    let length = second + width(Y);
    Some((vertex, HEADER_BYTES + length + E::BYTES.len()))
}

/// A value and its line end, with `digit` for every digit and `rest` after the end.
const fn bounds<E: LineEnd>(x: usize, y: usize, digit: u8, rest: u8) -> [u8; VALUE_BYTES] {
    let mut bytes = [rest; VALUE_BYTES];
    let mut index = 0;
    while index < width(x) + width(y) {
        let (digits, place) = if index < width(x) {
            (x, index)
        } else {
            (y, index - width(x))
        };
        bytes[index] = match place {
            0 => b'+',
            _ if place == digits + 1 => b'.',
            _ if place == width(digits) - 1 => b';',
            _ => digit,
        };
        index += 1;
    }
    let (_, after) = bytes.split_at_mut(index);
    let (end, _) = after.split_at_mut(E::BYTES.len());
    end.copy_from_slice(E::BYTES);
    bytes
}

/// Reads a coordinate whose form has been checked. Its centimetres are exact as a double, so the quotient is
/// correctly rounded.
#[inline(always)]
fn metres<const DIGITS: usize>(text: &[u8]) -> Option<f64> {
    let millions = if DIGITS > 6 { text[1] - b'0' } else { 0 };
    let six_digits = u64::from_le_bytes(*text[DIGITS - 5..].first_chunk()?) & 0x0000_0f0f_0f0f_0f0f;
    let two_more = u16::from_le_bytes(*text[DIGITS + 2..].first_chunk()?) & 0x0f0f;
    // Neighbours are joined all at once: into twos, then fours, then the eight.
    let ones = six_digits | u64::from(two_more) << 48;
    let twos = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    let eight = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32;
    Some(f64::from(u32::from(millions) * 100_000_000 + eight) / 100.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::record::line_end::CrLf;

    fn read(line: &[u8]) -> Option<([u64; 2], usize)> {
        let padded = [line, &[b'7'; WINDOW_BYTES]].concat();
        let (vertex, length) = in_centimetres::<CrLf>(padded.first_chunk()?)?;
        Some((vertex.xy().map(f64::to_bits), length))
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
                read(&line),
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
                    assert_eq!(read(&line).is_some(), is_sound, "{line:?}");
                }
            }
        }
    }
}
