//! Decimal numbers, correctly rounded.

/// The most that [`plain_decimal`] looks at: a sign, eight digits, a point, eight more and a semicolon.
pub(crate) const PLAIN_BYTES: usize = 19;

/// The number at the start of `text`, and what follows it.
#[inline]
pub(crate) fn leading_number(text: &[u8]) -> Option<(f64, &[u8])> {
    let text = text.trim_ascii_start();
    fast_float2::parse_partial(text)
        .ok()
        .map(|(number, length)| (number, &text[length..]))
}

/// A coordinate in the form that all real lots use, `+653665.12;`, and its length.
///
/// Up to 15 digits and a power of ten are both exact as doubles, so their quotient is correctly rounded.
#[inline(always)]
pub(crate) fn plain_decimal(text: &[u8; PLAIN_BYTES]) -> Option<(f64, usize)> {
    const POWERS: [i64; 9] = [
        1,
        10,
        100,
        1000,
        10_000,
        100_000,
        1_000_000,
        10_000_000,
        100_000_000,
    ];
    let sign = match text[0] {
        b'+' => 1.0,
        b'-' => -1.0,
        _ => return None,
    };
    let (whole, before) = leading_digits(*text[1..].first_chunk()?);
    let (fraction, after) = leading_digits(*text[2 + before..].first_chunk()?);
    let is_plain =
        (1..8).contains(&before) && text[1 + before] == b'.' && text[2 + before + after] == b';';
    is_plain.then(|| {
        (
            sign * (whole * POWERS[after] + fraction) as f64 / POWERS[after] as f64,
            3 + before + after,
        )
    })
}

/// The value of the digits that these bytes start with, and how many they are. All eight are handled at once.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (i64, usize) {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    // A byte is above 9 if adding 118 sets its top bit. A carry can only spoil the bytes after such a one.
    let count = ((digits.wrapping_add(EACH * 118) | digits) & (EACH * 128)).trailing_zeros() / 8;
    let ones = digits.unbounded_shl(64 - 8 * count);
    let pairs = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    (
        (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64,
        count as usize,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(text: &[u8]) -> Option<(u64, usize)> {
        let padded = [text, &[b'7'; PLAIN_BYTES]].concat();
        plain_decimal(padded.first_chunk()?).map(|(number, length)| (number.to_bits(), length))
    }

    #[test]
    fn every_bit_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..100_000 {
            let sign = ["+", "-", ""][random.usize(..3)];
            let exponent = ["", "", "", "E-3"][random.usize(..4)];
            let [whole, fraction] = [0; 2].map(|_| {
                (0..random.usize(..12))
                    .map(|_| random.digit(10))
                    .collect::<String>()
            });
            let text = format!("{sign}{whole}.{fraction}{exponent}");
            let expected = text.parse::<f64>().ok().map(f64::to_bits);
            let any = leading_number(text.as_bytes())
                .map(|(number, rest)| (number.to_bits(), rest.len()));
            assert_eq!(any, expected.map(|bits| (bits, 0)), "{text}");

            let is_short = (1..8).contains(&whole.len()) && fraction.len() <= 8;
            let expected = expected.filter(|_| is_short && !sign.is_empty() && exponent.is_empty());
            assert_eq!(
                plain(format!("{text};").as_bytes()),
                expected.map(|bits| (bits, text.len() + 1)),
                "{text}"
            );
        }
    }

    #[test]
    fn no_other_byte_passes_for_a_digit() {
        for place in [1, 3, 6, 8, 9] {
            for byte in (0..=255).filter(|byte: &u8| !byte.is_ascii_digit() && *byte != b';') {
                let mut text = *b"+653665.12;";
                text[place] = byte;
                assert_eq!(plain(&text), None, "{text:?}");
            }
        }
    }
}
