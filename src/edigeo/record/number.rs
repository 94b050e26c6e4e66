//! Decimal numbers, correctly rounded.

/// On each side of the point. Fourteen digits and a power of ten are both exact as doubles, so their quotient is
/// correctly rounded.
const MAX_PLAIN_DIGITS: usize = 7;
const POWERS: [f64; MAX_PLAIN_DIGITS + 1] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// The number at the start of `text`, and what follows it.
#[inline]
pub(super) fn leading_number(text: &[u8]) -> Option<(f64, &[u8])> {
    match plain_decimal(text) {
        Some((number, length)) if matches!(text.get(length), None | Some(b';')) => {
            Some((number, &text[length..]))
        }
        _ => any_number(text),
    }
}

#[cold]
fn any_number(text: &[u8]) -> Option<(f64, &[u8])> {
    let text = text.trim_ascii_start();
    let (number, length) = fast_float2::parse_partial(text).ok()?;
    Some((number, &text[length..]))
}

/// A number with a sign, a point and few digits, such as `+0.350000`, and its length.
///
/// It is only the whole number if the value ends there, or a semicolon follows.
#[inline(always)]
fn plain_decimal(text: &[u8]) -> Option<(f64, usize)> {
    let sign = match text.first()? {
        b'+' => 1.0,
        b'-' => -1.0,
        _ => return None,
    };
    let mut digits = 0;
    let before = append_digits(&text[1..], &mut digits);
    if before == 0 || *text.get(1 + before)? != b'.' {
        return None;
    }
    let after = append_digits(&text[2 + before..], &mut digits);
    Some((sign * digits as f64 / POWERS[after], 2 + before + after))
}

/// Writes the digits that `text` starts with after those of `number`, and returns how many they are.
#[inline(always)]
fn append_digits(text: &[u8], number: &mut i64) -> usize {
    for count in 0..MAX_PLAIN_DIGITS {
        match text.get(count) {
            Some(digit @ b'0'..=b'9') => *number = *number * 10 + i64::from(digit - b'0'),
            _ => return count,
        }
    }
    MAX_PLAIN_DIGITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..100_000 {
            let sign = ["+", "-", ""][random.usize(..3)];
            let exponent = ["", "", "", "E-3"][random.usize(..4)];
            let end = ["", ";", ";+7.7;", " "][random.usize(..4)];
            let [whole, fraction] = [0; 2].map(|_| {
                (0..random.usize(..12))
                    .map(|_| random.digit(10))
                    .collect::<String>()
            });
            let number = format!("{sign}{whole}.{fraction}{exponent}");
            let expected = number.parse::<f64>().ok();
            let text = format!("{number}{end}");
            assert_eq!(
                leading_number(text.as_bytes()).map(|(found, rest)| (found.to_bits(), rest)),
                expected.map(|expected| (expected.to_bits(), end.as_bytes())),
                "{text}"
            );
        }
    }

    #[test]
    fn no_other_byte_passes_for_a_digit() {
        const SOUND: [u8; 10] = *b"+653665.12";
        assert_eq!(plain_decimal(&SOUND), Some((653_665.12, SOUND.len())));
        for place in [1, 3, 6, 8, 9] {
            for byte in (0..=255).filter(|byte: &u8| !byte.is_ascii_digit()) {
                let mut text = SOUND;
                text[place] = byte;
                let length = plain_decimal(&text).map_or(0, |(_, length)| length);
                assert!(length < SOUND.len(), "{text:?}");
            }
        }
    }
}
