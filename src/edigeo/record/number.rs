//! Decimal numbers, correctly rounded.

/// The number at the start of `text`, and what follows it.
#[inline(always)]
pub fn leading_number(text: &[u8]) -> Option<(f64, &[u8])> {
    plain_decimal(text).or_else(|| any_number(text))
}

#[cold]
fn any_number(text: &[u8]) -> Option<(f64, &[u8])> {
    let text = text.trim_ascii_start();
    fast_float2::parse_partial(text).ok().map(|(number, length)| (number, &text[length..]))
}

/// The form that all real lots use, `+653665.12`, without the general parser's detours.
///
/// Up to 15 digits and a power of ten are both exact as doubles, so their quotient is correctly rounded.
#[inline(always)]
fn plain_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, whole) = match text {
        [b'+', rest @ ..] => (1.0, rest),
        [b'-', rest @ ..] => (-1.0, rest),
        _ => return None,
    };
    let mut digits = 0;
    let [b'.', fraction @ ..] = take_digits(whole, &mut digits) else { return None };
    let rest = take_digits(fraction, &mut digits);
    let is_plain = (2..=16).contains(&(whole.len() - rest.len())) && !matches!(rest, [b'e' | b'E', ..]);
    is_plain.then(|| (sign * digits as f64 / POWERS[fraction.len() - rest.len()], rest))
}

#[inline(always)]
fn take_digits<'t>(mut text: &'t [u8], number: &mut i64) -> &'t [u8] {
    // Four at once: each byte is a digit if adding 0x46 leaves its top bit clear and taking 0x30 borrows nothing.
    if let Some((&four, rest)) = text.split_first_chunk()
        && let bytes = u32::from_le_bytes(four)
        && let digits = bytes.wrapping_sub(0x3030_3030)
        && (bytes.wrapping_add(0x4646_4646) | digits) & 0x8080_8080 == 0
    {
        let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8);
        *number =
            number.wrapping_mul(10_000).wrapping_add(i64::from((pairs & 0xff) * 100 + (pairs >> 16 & 0xff)));
        text = rest;
    }
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        *number = number.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        text = rest;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..100_000 {
            let (sign, exponent) =
                (["+", "-", ""][random.usize(..3)], ["", "", "", "E-3"][random.usize(..4)]);
            let [whole, fraction] =
                [0; 2].map(|_| (0..random.usize(..12)).map(|_| random.digit(10)).collect::<String>());
            let text = format!("{sign}{whole}.{fraction}{exponent}");
            let ours = leading_number(text.as_bytes()).map(|(number, rest)| (number.to_bits(), rest.len()));
            assert_eq!(ours, text.parse::<f64>().ok().map(|number| (number.to_bits(), 0)), "{text}");
        }
    }
}
