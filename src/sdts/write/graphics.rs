//! The graphic representation modules, from OGR style strings (§4.5).

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::module::{Encoding, Id, ModuleWriter};
use crate::iso8211::Tag;
use crate::model::style::Tool;
use crate::sdts::profile::{BRUSHES, DASHES, NO_SCALE, PENS, SYMBOLS};

/// At this scale a metre on the ground is a millimetre on paper.
const BASE_SCALE: &str = "1000";
/// The number of the OGR pen, and of the brush, that draws nothing.
const NULL_PATTERN: u8 = 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Layout {
    name: &'static str,
    tag: &'static Tag,
    subfields: &'static str,
}

const TEXT: Layout = Layout {
    name: "TEXT",
    tag: b"TEXT",
    subfields: "BSCL:I SSCL:I LSCL:I CLDX:I CHHT:R FTDX:I TPTH UTXA VTXA CHEX:R CHSP:R SANG:R",
};
const PEN: Layout = Layout {
    name: "LNRP",
    tag: b"LNRP",
    subfields: "BSCL:I SSCL:I LSCL:I CLDX:I LTYP:I LWTH:R",
};
const SYMBOL: Layout = Layout {
    name: "SYMB",
    tag: b"SYRP",
    subfields: "BSCL:I SSCL:I LSCL:I CLDX:I SMKR:I MKSZ:R",
};
const BRUSH: Layout = Layout {
    name: "AFIL",
    tag: b"AFIL",
    subfields: "BSCL:I SSCL:I LSCL:I CLDX:I FTYP HIDX:I PIDX:I",
};
const COLOUR: Layout = Layout {
    name: "COLX",
    tag: b"CLRX",
    subfields: "RED:R GREN:R BLUE:R BLCK:R",
};
const FONT: Layout = Layout {
    name: "FONT",
    tag: b"FONT",
    subfields: "FNTN",
};

/// The standard types of line, from CGM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LineType {
    Solid = 1,
    Dash,
    Dot,
    DashDot,
    DashDotDot,
}

impl LineType {
    /// The nearest to a pattern such as `6g 2g 0g 2g`, whose lengths are drawn and skipped in turn.
    fn nearest(pattern: &str) -> Self {
        let length = |word: &str| word.trim_end_matches(char::is_alphabetic).parse().ok();
        let lengths: Vec<f64> = pattern.split_whitespace().filter_map(length).collect();
        let drawn = || lengths.iter().step_by(2).copied();
        let longest = drawn().fold(0.0, f64::max);
        let shortest_gap = lengths.iter().skip(1).step_by(2).copied().reduce(f64::min);
        let Some(gap) = shortest_gap else {
            return Self::Dash;
        };
        if longest <= gap / 2.0 {
            return Self::Dot;
        }
        match drawn().filter(|&length| length <= longest / 2.0).count() {
            0 => Self::Dash,
            1 => Self::DashDot,
            _ => Self::DashDotDot,
        }
    }
}

/// What a style string comes to.
#[derive(Default)]
pub(super) struct Looks {
    pub records: Vec<Id>,
    pub symbol_angle: Option<f64>,
}

/// The distinct records of one module.
#[derive(Default)]
struct Records {
    rows: Vec<Vec<String>>,
    numbers: HashMap<Vec<String>, usize>,
}

#[derive(Default)]
pub(super) struct Graphics {
    is_geographic: bool,
    modules: BTreeMap<Layout, Records>,
    /// The LTYP of each dash pattern.
    line_types: HashMap<String, i64>,
    /// Neighbouring features mostly share their style.
    last_style: String,
    last_looks: Looks,
}

impl Graphics {
    pub(super) fn new(is_geographic: bool) -> Self {
        Self {
            is_geographic,
            ..Self::default()
        }
    }

    pub(super) fn looks(&mut self, style: Option<&str>) -> &Looks {
        let style = style.unwrap_or("");
        if style != self.last_style {
            let tools = Tool::all(style);
            let symbol = tools.iter().find(|tool| tool.is("SYMBOL"));
            self.last_looks = Looks {
                records: tools.iter().filter_map(|tool| self.tool(tool)).collect(),
                symbol_angle: symbol.and_then(|symbol| symbol.number("a")),
            };
            style.clone_into(&mut self.last_style);
        }
        &self.last_looks
    }

    pub(super) fn modules<'e>(&self, encoding: &'e Encoding) -> Vec<ModuleWriter<'e>> {
        let mut modules = Vec::new();
        for (layout, records) in &self.modules {
            let mut subfields = layout.subfields.to_owned();
            let has_pattern = |row: &Vec<String>| row.last().is_some_and(|last| !last.is_empty());
            if *layout == PEN && records.rows.iter().any(has_pattern) {
                subfields = format!("{subfields} {DASHES}");
            }
            let count = subfields.split(' ').count();
            let field = ModuleWriter::primary_field(layout.tag, &subfields);
            let mut module = ModuleWriter::new(layout.name, &[field], encoding);
            for row in &records.rows {
                module.row(&row[..count].iter().map(String::as_str).collect::<Vec<_>>());
            }
            modules.push(module);
        }
        modules
    }

    fn record(&mut self, layout: Layout, cells: Vec<String>) -> Id {
        let Records { rows, numbers } = self.modules.entry(layout).or_default();
        let number = numbers.entry(cells).or_insert_with_key(|cells| {
            rows.push(cells.clone());
            rows.len()
        });
        Id::new(layout.name, *number)
    }

    fn tool(&mut self, tool: &Tool<'_>) -> Option<Id> {
        let (layout, own_cells) = match tool.name.to_ascii_uppercase().as_str() {
            "PEN" => (PEN, self.pen(tool)),
            "BRUSH" => (BRUSH, brush(tool)),
            "SYMBOL" => (SYMBOL, self.symbol(tool)),
            "LABEL" => (TEXT, self.text(tool)),
            _ => return None,
        };
        let colour_key = if layout == BRUSH { "fc" } else { "c" };
        let is_transparent = tool.is_transparent(colour_key);
        let is_hidden = is_transparent || (layout == PEN && pattern(tool) == Some(NULL_PATTERN));
        let scales = if is_hidden {
            NO_SCALE.map(|scale| scale.to_string())
        } else {
            Default::default()
        };
        let colour = match tool.colour(colour_key) {
            // That is the lack of a colour, and not black.
            Some([0, 0, 0]) if is_transparent => String::new(),
            Some(colour) => self.colour(colour).record.to_string(),
            None => String::new(),
        };
        let mut cells = vec![BASE_SCALE.to_owned()];
        cells.extend(scales);
        cells.push(colour);
        cells.extend(own_cells);
        Some(self.record(layout, cells))
    }

    fn colour(&mut self, colour: [u8; 3]) -> Id {
        let mut cells = Vec::from(colour.map(|part| real(f64::from(part) / 255.0)));
        cells.push(real(0.0));
        self.record(COLOUR, cells)
    }

    fn pen(&mut self, tool: &Tool<'_>) -> Vec<String> {
        let dashes = tool.text("p").unwrap_or("").trim();
        let line_type = match (standard_kind(tool, &PENS), pattern(tool)) {
            _ if !dashes.is_empty() => self.line_type(dashes, LineType::nearest(dashes)),
            (Some(1), _) | (_, None | Some(NULL_PATTERN)) => LineType::Solid as i64,
            (kind, Some(pen)) => {
                let nearest = match kind {
                    Some(3) => LineType::Dot,
                    Some(4) => LineType::DashDot,
                    Some(5) => LineType::DashDotDot,
                    _ => LineType::Dash,
                };
                self.line_type(&format!("ogr-pen-{pen}"), nearest)
            }
        };
        let width = self.millimetres(tool, "w");
        vec![line_type.to_string(), width, dashes.to_owned()]
    }

    /// The first pattern of each standard type takes its number. Others get private ones, which are negative.
    fn line_type(&mut self, pattern: &str, nearest: LineType) -> i64 {
        if let Some(&number) = self.line_types.get(pattern) {
            return number;
        }
        let mut number = nearest as i64;
        if self.line_types.values().any(|&taken| taken == number) {
            number = -(self.line_types.len() as i64);
        }
        self.line_types.insert(pattern.to_owned(), number);
        number
    }

    fn symbol(&self, tool: &Tool<'_>) -> Vec<String> {
        let marker = standard_kind(tool, &SYMBOLS).unwrap_or(1);
        vec![marker.to_string(), self.millimetres(tool, "s")]
    }

    fn text(&mut self, tool: &Tool<'_>) -> Vec<String> {
        let font = match tool.text("f") {
            Some(name) => self.record(FONT, vec![name.to_owned()]).record.to_string(),
            None => String::new(),
        };
        let anchor = (tool.number("p").unwrap_or(1.0) as usize).clamp(1, 12) - 1;
        let is_italic = tool.text("it") == Some("1");
        vec![
            self.millimetres(tool, "s"),
            font,
            "RIGHT".to_owned(),
            ["LEFT", "CENTER", "RIGHT"][anchor % 3].to_owned(),
            ["BOTTOM", "HALF", "TOP", "BASE"][anchor / 3].to_owned(),
            real(tool.number("w").unwrap_or(100.0) / 100.0),
            real(0.0),
            real(if is_italic { 15.0 } else { 0.0 }),
        ]
    }

    fn millimetres(&self, tool: &Tool<'_>, key: &str) -> String {
        let Some((size, unit)) = tool.measure(key) else {
            return String::new();
        };
        let factor = match unit {
            "g" if self.is_geographic => return String::new(),
            "px" => 25.4 / 96.0,
            "pt" => 25.4 / 72.0,
            "cm" => 10.0,
            "in" => 25.4,
            _ => 1.0,
        };
        real(size * factor)
    }
}

fn brush(tool: &Tool<'_>) -> Vec<String> {
    let hatch = standard_kind(tool, &BRUSHES);
    let fill = match hatch {
        _ if pattern(tool) == Some(NULL_PATTERN) || tool.is_transparent("fc") => "EMPTY",
        Some(_) => "HATCH",
        None => "SOLID",
    };
    let hatch = hatch.map_or(String::new(), |hatch| hatch.to_string());
    vec![fill.to_owned(), hatch, String::new()]
}

/// To six decimals. Null for a number that is out of range.
fn real(number: f64) -> String {
    let rounded = (number * 1e6).round() / 1e6;
    if !rounded.is_finite() {
        String::new()
    } else if rounded.fract() == 0.0 {
        format!("{rounded:.1}")
    } else {
        rounded.to_string()
    }
}

/// The place, from 1, of the tool's pattern in one of the profile's tables.
fn standard_kind(tool: &Tool<'_>, table: &[u8]) -> Option<usize> {
    let pattern = pattern(tool)?;
    Some(1 + table.iter().position(|&known| known == pattern)?)
}

/// The number in an id such as `ogr-pen-2`.
fn pattern(tool: &Tool<'_>) -> Option<u8> {
    let number = |id: &str| {
        let (_, number) = id.trim().strip_prefix("ogr-")?.rsplit_once('-')?;
        number.parse().ok()
    };
    tool.text("id")?.split(',').find_map(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_takes_the_nearest_standard_type() {
        for (pattern, expected) in [
            ("12.7g 6.35g", LineType::Dash),
            ("0g 6.35g", LineType::Dot),
            ("31.75g 6.35g 6.35g 6.35g", LineType::DashDot),
            ("12.7g 6.35g 0g 6.35g 0g 6.35g", LineType::DashDotDot),
        ] {
            assert_eq!(LineType::nearest(pattern), expected, "{pattern}");
        }
    }

    #[test]
    fn different_patterns_never_share_a_type() {
        let mut graphics = Graphics::default();
        let numbers = ["4g 2g", "2g 1g", "4g 2g", "8g 1g", "0g 1g"]
            .map(|pattern| graphics.line_type(pattern, LineType::nearest(pattern)));
        assert_eq!(numbers, [2, -1, 2, -2, 3]);
    }
}
