use std::fmt;

/// A cell. Its field's [`FieldType`](super::FieldType) says how to read it:
///
/// - a date is the integer `yyyymmdd`;
/// - a time or a date-time is text as OGR prints it, and binary data is hexadecimal text;
/// - a list is text: see [`list_text`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a str),
}

impl<'a> Value<'a> {
    pub(crate) fn is_null(self) -> bool {
        self == Self::Null
    }

    pub(crate) fn text(self) -> Option<&'a str> {
        if let Self::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub(crate) fn integer(self) -> Option<i64> {
        if let Self::Integer(integer) = self {
            Some(integer)
        } else {
            None
        }
    }

    /// The value as a number, if it is one or spells one.
    pub(crate) fn number(self) -> Option<f64> {
        match self {
            Self::Null => None,
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            Self::Text(text) => text.trim().parse().ok(),
        }
    }
}

/// Null prints as nothing, and a real with the fewest digits that give it back.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Integer(integer) => integer.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<i64> for Value<'_> {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<f64> for Value<'_> {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<Date> for Value<'_> {
    fn from(date: Date) -> Self {
        Self::Integer(date.number())
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// The cell of a list field: each item followed by a NUL, which no OGR text can hold.
pub(crate) fn list_text(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut text = String::new();
    for item in items {
        let _ = fmt::Write::write_fmt(&mut text, format_args!("{item}\0"));
    }
    text
}

/// The items of a cell made by [`list_text`].
pub(crate) fn list_items(text: &str) -> impl Iterator<Item = &str> {
    text.split_terminator('\0')
}

/// The bytes of a binary cell.
pub(crate) fn hex_bytes(text: &str) -> Vec<u8> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    text.as_bytes().chunks(2).filter_map(byte).collect()
}

/// A day that exists in the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Date(jiff::civil::Date);

impl Date {
    #[inline]
    fn new(year: i16, month: i8, day: i8) -> Option<Self> {
        if year <= 0 {
            return None;
        }
        jiff::civil::Date::new(year, month, day).ok().map(Self)
    }

    /// From `yyyymmdd`.
    pub(crate) fn from_number(number: i64) -> Option<Self> {
        let year = i16::try_from(number / 10_000).ok()?;
        Self::new(year, (number / 100 % 100) as i8, (number % 100) as i8)
    }

    /// From exactly eight digits.
    pub(crate) fn from_digits(digits: &[u8]) -> Option<Self> {
        let digits: &[u8; 8] = digits.try_into().ok()?;
        if !digits.iter().all(u8::is_ascii_digit) {
            return None;
        }
        let pair = |start: usize| ((digits[start] - b'0') * 10 + (digits[start + 1] - b'0')) as i8;
        Self::new(
            i16::from(pair(0)) * 100 + i16::from(pair(2)),
            pair(4),
            pair(6),
        )
    }

    /// From `yyyymmdd`, or the start of a date as ISO 8601 or OGR writes it.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let day = text.split([' ', 'T']).next()?;
        Self::from_digits(day.replace(['-', '/'], "").as_bytes())
    }

    /// The day, in UTC, of a number of seconds since 1970.
    pub(crate) fn from_unix(seconds: i64) -> Option<Self> {
        let date = jiff::tz::Offset::UTC
            .to_datetime(jiff::Timestamp::from_second(seconds).ok()?)
            .date();
        (date.year() > 0).then_some(Self(date))
    }

    /// Today, in UTC.
    pub(crate) fn today() -> Self {
        Self(
            jiff::tz::Offset::UTC
                .to_datetime(jiff::Timestamp::now())
                .date(),
        )
    }

    pub(crate) fn civil(self) -> jiff::civil::Date {
        self.0
    }

    pub(crate) fn number(self) -> i64 {
        i64::from(self.0.year()) * 10_000
            + i64::from(self.0.month()) * 100
            + i64::from(self.0.day())
    }

    pub(crate) fn days_since_1970(self) -> i32 {
        (self
            .0
            .duration_since(jiff::civil::date(1970, 1, 1))
            .as_hours()
            / 24) as i32
    }
}

/// `yyyymmdd`, as both formats write it.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08}", self.number())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_days_are_dates() {
        assert_eq!(
            Date::from_digits(b"20240229").map(Date::days_since_1970),
            Some(19_782)
        );
        assert_eq!(
            Date::from_digits(b"19691231").map(Date::days_since_1970),
            Some(-1)
        );
        for wrong in ["20230229", "00000101", "2024011", "2024-1-1"] {
            assert_eq!(Date::from_digits(wrong.as_bytes()), None, "{wrong}");
        }
    }

    #[test]
    fn an_empty_list_differs_from_a_list_of_empty_text() {
        for items in [vec![], vec![""], vec!["a", "", "b,c"]] {
            assert_eq!(list_items(&list_text(&items)).collect::<Vec<_>>(), items);
        }
    }
}
