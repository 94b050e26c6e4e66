//! The graphic representation modules, from OGR style strings (§4.5).

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::module::{Encoding, Id, ModuleWriter};
use crate::iso8211::Tag;
use crate::model::style::Tool;
use crate::sdts::profile::{BRUSHES, PENS, SYMBOLS};

/// At this scale a metre on the ground is a millimetre on paper.
const BASE_SCALE: &str = "1000";

/// A module's name, its primary tag and its subfields.
type Layout = (&'static str, &'static Tag, &'static str);

const TEXT: Layout = (
    "TEXT",
    b"TEXT",
    "BSCL:I SSCL:I LSCL:I CLDX:I CHHT:R FTDX:I TPTH UTXA VTXA CHEX:R CHSP:R SANG:R",
);
const PEN: Layout = ("LNRP", b"LNRP", "BSCL:I SSCL:I LSCL:I CLDX:I LTYP:I LWTH:R");
const SYMBOL: Layout = ("SYMB", b"SYRP", "BSCL:I SSCL:I LSCL:I CLDX:I SMKR:I MKSZ:R");
const BRUSH: Layout = (
    "AFIL",
    b"AFIL",
    "BSCL:I SSCL:I LSCL:I CLDX:I FTYP HIDX:I PIDX:I",
);
const COLOUR: Layout = ("COLX", b"CLRX", "RED:R GREN:R BLUE:R BLCK:R");
const FONT: Layout = ("FONT", b"FONT", "FNTN");

#[derive(Clone, Copy, Default)]
pub(crate) struct Looks<'l> {
    pub records: &'l [Id],
    pub symbol_angle: Option<f64>,
}

pub(crate) struct Graphics<'e> {
    encoding: &'e Encoding,
    is_geographic: bool,
    modules: BTreeMap<&'static str, ModuleWriter<'e>>,
    known: HashMap<(&'static str, String), Id>,
    /// The last style string and what it came to, as neighbouring features mostly share one.
    last: (String, Vec<Id>, Option<f64>),
}

fn real(number: Option<f64>) -> String {
    number.map_or(String::new(), |number| {
        format!("{:?}", (number * 1e6).round() / 1e6)
    })
}

/// The place, from 1, of the tool's standard pattern in one of the profile's tables.
fn kind(tool: &Tool<'_>, table: &[u8]) -> Option<usize> {
    table
        .iter()
        .position(|&known| Some(known) == pattern(tool))
        .map(|rank| rank + 1)
}

fn pattern(tool: &Tool<'_>) -> Option<u8> {
    tool.text("id")?.split(',').find_map(|id| {
        id.trim()
            .strip_prefix("ogr-")?
            .rsplit('-')
            .next()?
            .parse()
            .ok()
    })
}

impl<'e> Graphics<'e> {
    pub(crate) fn new(encoding: &'e Encoding, is_geographic: bool) -> Self {
        Self {
            encoding,
            is_geographic,
            modules: BTreeMap::new(),
            known: HashMap::default(),
            last: Default::default(),
        }
    }

    pub(crate) fn looks(&mut self, style: Option<&str>) -> Looks<'_> {
        let style = style.unwrap_or("");
        if style != self.last.0 {
            let tools = Tool::all(style);
            let angle = tools
                .iter()
                .find(|tool| tool.is("SYMBOL"))
                .and_then(|symbol| symbol.measure("a"));
            let records = tools.iter().filter_map(|tool| self.tool(tool)).collect();
            self.last = (style.to_owned(), records, angle.map(|(angle, _)| angle));
        }
        Looks {
            records: &self.last.1,
            symbol_angle: self.last.2,
        }
    }

    pub(crate) fn finish(self) -> impl Iterator<Item = ModuleWriter<'e>> {
        self.modules.into_values()
    }

    fn record(&mut self, (name, tag, labels): Layout, cells: &[&str]) -> Id {
        *self
            .known
            .entry((name, cells.join("\0")))
            .or_insert_with(|| {
                let new = || ModuleWriter::delimited(name, tag, labels, &[], self.encoding);
                self.modules.entry(name).or_insert_with(new).row(cells)
            })
    }

    fn millimetres(&self, tool: &Tool<'_>, key: &str) -> String {
        let factor = |unit| match unit {
            "g" => (!self.is_geographic).then_some(1.0),
            "px" => Some(25.4 / 96.0),
            "pt" => Some(25.4 / 72.0),
            "cm" => Some(10.0),
            "in" => Some(25.4),
            _ => Some(1.0),
        };
        real(
            tool.measure(key)
                .and_then(|(size, unit)| Some(size * factor(unit)?)),
        )
    }

    fn tool(&mut self, tool: &Tool<'_>) -> Option<Id> {
        let number = |rank: Option<usize>| rank.map_or(String::new(), |rank| rank.to_string());
        let (layout, rest) = match tool.name.to_ascii_uppercase().as_str() {
            "PEN" => {
                let is_dashed = tool.text("p").is_some() || matches!(pattern(tool), Some(2..));
                (
                    PEN,
                    vec![
                        number(kind(tool, &PENS).or(Some(1 + usize::from(is_dashed)))),
                        self.millimetres(tool, "w"),
                    ],
                )
            }
            "BRUSH" => {
                let hatch = kind(tool, &BRUSHES);
                let fill = if pattern(tool) == Some(1) {
                    "EMPTY"
                } else {
                    hatch.map_or("SOLID", |_| "HATCH")
                };
                (BRUSH, vec![fill.to_owned(), number(hatch), String::new()])
            }
            "SYMBOL" => (
                SYMBOL,
                vec![
                    number(kind(tool, &SYMBOLS).or(Some(1))),
                    self.millimetres(tool, "s"),
                ],
            ),
            "LABEL" => (TEXT, self.text(tool)),
            _ => return None,
        };
        let colour = tool
            .colour(if layout == BRUSH { "fc" } else { "c" })
            .map(|colour| {
                let [red, green, blue] = colour.map(|part| real(Some(f64::from(part) / 255.0)));
                self.record(COLOUR, &[&red, &green, &blue, "0.0"]).record
            });
        let colour = number(colour);
        let cells: Vec<&str> = [BASE_SCALE, "", "", &colour]
            .into_iter()
            .chain(rest.iter().map(String::as_str))
            .collect();
        Some(self.record(layout, &cells))
    }

    fn text(&mut self, tool: &Tool<'_>) -> Vec<String> {
        let font = tool.text("f").map_or(String::new(), |name| {
            self.record(FONT, &[name]).record.to_string()
        });
        let anchor = tool
            .measure("p")
            .map_or(0, |(anchor, _)| (anchor as usize).clamp(1, 12) - 1);
        let (across, down) = (
            ["LEFT", "CENTER", "RIGHT"][anchor % 3],
            ["BOTTOM", "HALF", "TOP", "BASE"][anchor / 3],
        );
        let width = real(Some(
            tool.measure("w")
                .map_or(1.0, |(percent, _)| percent / 100.0),
        ));
        let slant = if tool.text("it") == Some("1") {
            "15.0"
        } else {
            "0.0"
        };
        [
            &self.millimetres(tool, "s"),
            &font,
            "RIGHT",
            across,
            down,
            &width,
            "0.0",
            slant,
        ]
        .map(str::to_owned)
        .into()
    }
}
