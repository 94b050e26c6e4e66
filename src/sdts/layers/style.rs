//! OGR style strings from the graphic representation modules (§4.5).

use std::fmt::Write as _;

use crate::iso8211::{Record, Tag};
use crate::model::style::{push_number, push_quoted};
use crate::sdts::profile::{BRUSHES, DASHES, NO_SCALE, PENS, SYMBOLS};
use crate::sdts::setting::Setting;
use crate::sdts::transfer::{Address, Pointer, Transfer};

const BLACK: [u8; 3] = [0; 3];

#[derive(Default)]
pub(super) struct Label {
    pub text: Option<String>,
    pub angle: Option<f64>,
}

/// A tool being written. A parameter that is `None`, or zero, is left out.
struct Tool(String);

impl Tool {
    fn new(name: &str) -> Self {
        Self(format!("{name}("))
    }

    fn key(&mut self, key: &str) -> &mut String {
        if !self.0.ends_with('(') {
            self.0.push(',');
        }
        self.0.extend([key, ":"]);
        &mut self.0
    }

    fn number(&mut self, key: &str, number: Option<f64>, unit: &str) {
        if let Some(number) = number.filter(|&number| number != 0.0) {
            push_number(number, self.key(key));
            self.0.push_str(unit);
        }
    }

    fn text(&mut self, key: &str, text: &str) {
        push_quoted(text, self.key(key));
    }

    fn id(&mut self, family: &str, number: Option<u8>) {
        if let Some(number) = number {
            self.text("id", &format!("ogr-{family}-{number}"));
        }
    }

    /// What is drawn at no scale is transparent.
    fn colour(&mut self, key: &str, colour: Option<[u8; 3]>, record: Record<'_, '_>) {
        let is_hidden = ["SSCL", "LSCL"].map(|label| integer(record, label)) == NO_SCALE.map(Some);
        if colour.is_none() && !is_hidden {
            return;
        }
        let [red, green, blue] = colour.unwrap_or(BLACK);
        let opacity = if is_hidden { "00" } else { "" };
        let _ = write!(self.key(key), "#{red:02X}{green:02X}{blue:02X}{opacity}");
    }

    fn finish(self) -> String {
        self.0 + ")"
    }
}

pub(super) struct Styles<'s, 'a> {
    transfer: &'s Transfer<'a>,
    colours: Option<usize>,
    fonts: Option<usize>,
    is_geographic: bool,
}

impl<'s, 'a> Styles<'s, 'a> {
    pub(super) fn new(transfer: &'s Transfer<'a>, setting: &Setting) -> Self {
        Self {
            transfer,
            colours: transfer.indices_of(b"CLRX").next(),
            fonts: transfer.indices_of(b"FONT").next(),
            is_geographic: setting.is_geographic,
        }
    }

    /// OGR has no ranges of scale, so the first record of each kind is used.
    pub(super) fn of(&self, object: Address, label: &Label) -> Option<String> {
        let transfer = self.transfer;
        let record = |tag: &Tag| {
            let mut targets = transfer
                .pointers(object, b"RPID")
                .filter_map(Pointer::target);
            Some(transfer.record(targets.find(|&it| transfer.tag(it) == tag)?))
        };
        let text = label.text.as_deref();
        let tools = [
            record(b"AFIL").map(|record| self.brush(record)),
            record(b"LNRP").map(|record| self.pen(record)),
            record(b"SYRP").map(|record| self.symbol(record, label.angle)),
            text.map(|text| self.label(record(b"TEXT"), text, label.angle)),
        ];
        let tools: Vec<String> = tools.into_iter().flatten().map(Tool::finish).collect();
        (!tools.is_empty()).then(|| tools.join(";"))
    }

    /// The record of a module whose id is in a subfield of `record`.
    fn indexed(
        &self,
        module: usize,
        record: Record<'_, '_>,
        label: &str,
    ) -> Option<Record<'s, 'a>> {
        let id = integer(record, label).filter(|&id| id >= 0)?;
        let row = self.transfer.modules[module].rows_named(id).next()?;
        Some(self.transfer.record(Address { module, row }))
    }

    fn colour(&self, record: Record<'_, '_>) -> Option<[u8; 3]> {
        let entry = self.indexed(self.colours?, record, "CLDX")?;
        let parts = ["RED", "GREN", "BLUE"].map(|label| real(entry, label).unwrap_or(0.0));
        // Intensities should run to 1, and a larger one shows that they run to 255.
        let runs_to_255 = parts.iter().any(|&part| part > 1.0);
        let factor = if runs_to_255 { 1.0 } else { 255.0 };
        let light = 1.0 - real(entry, "BLCK").unwrap_or(0.0).clamp(0.0, 1.0);
        Some(parts.map(|part| (part * factor * light).round() as u8))
    }

    fn pen(&self, record: Record<'_, 'a>) -> Tool {
        let mut pen = Tool::new("PEN");
        pen.colour("c", self.colour(record).or(Some(BLACK)), record);
        pen.number("w", real(record, "LWTH"), "mm");
        let dashes = self.transfer.text(record, DASHES);
        if !dashes.is_empty() {
            pen.text("p", &dashes);
        }
        pen.id("pen", nearest(record, "LTYP", &PENS).filter(|&it| it != 0));
        pen
    }

    fn brush(&self, record: Record<'_, 'a>) -> Tool {
        let mut brush = Tool::new("BRUSH");
        brush.colour("fc", self.colour(record).or(Some(BLACK)), record);
        match self.transfer.word(record, "FTYP").as_str() {
            "HOLLOW" | "EMPTY" => brush.id("brush", Some(1)),
            "HATCH" => brush.id("brush", nearest(record, "HIDX", &BRUSHES)),
            _ => {}
        }
        brush
    }

    fn symbol(&self, record: Record<'_, '_>, angle: Option<f64>) -> Tool {
        let mut symbol = Tool::new("SYMBOL");
        symbol.id(
            "sym",
            nearest(record, "SMKR", &SYMBOLS).or(Some(SYMBOLS[0])),
        );
        symbol.colour("c", self.colour(record), record);
        symbol.number("s", real(record, "MKSZ"), "mm");
        symbol.number("a", angle, "");
        symbol
    }

    fn label(&self, record: Option<Record<'_, 'a>>, text: &str, angle: Option<f64>) -> Tool {
        let mut label = Tool::new("LABEL");
        label.text("t", text);
        label.number("a", angle, "");
        let Some(record) = record else {
            return label;
        };
        if let Some(font) = self
            .fonts
            .and_then(|fonts| self.indexed(fonts, record, "FTDX"))
        {
            let name = self.transfer.text(font, "FNTN");
            if !name.is_empty() {
                label.text("f", &name);
            }
        }
        let height = real(record, "CHHT");
        match real(record, "BSCL") {
            // Text in a drawing grows with the drawing.
            Some(scale) if scale > 0.0 && !self.is_geographic => {
                label.number("s", height.map(|height| height * scale / 1000.0), "g");
            }
            _ => label.number("s", height, "mm"),
        }
        label.colour("c", self.colour(record), record);
        let expansion = real(record, "CHEX").filter(|&factor| factor != 1.0);
        label.number("w", expansion.map(|factor| factor * 100.0), "");
        label.number("p", Some(self.anchor(record).into()), "");
        let slant = real(record, "SANG");
        label.number("it", slant.map(|slant| f64::from(slant != 0.0)), "");
        label
    }

    /// OGR's number for the point of a text that is at its position.
    fn anchor(&self, record: Record<'_, 'a>) -> u8 {
        let word = |label| self.transfer.word(record, label);
        let on_the_left = match word("VTXA").as_str() {
            "BOTTOM" => 1,
            "HALF" => 4,
            "TOP" | "CAP" => 7,
            _ => 10,
        };
        // The one source has UTXA, which looks like a slip for HTXA.
        match (word("UTXA") + &word("HTXA")).as_str() {
            "CENTER" => on_the_left + 1,
            "RIGHT" => on_the_left + 2,
            _ => on_the_left,
        }
    }
}

fn real(record: Record<'_, '_>, label: &str) -> Option<f64> {
    record.get(label)?.real()
}

fn integer(record: Record<'_, '_>, label: &str) -> Option<i64> {
    record.get(label)?.integer()
}

/// The OGR pattern for the type in this subfield, from one of the profile's tables.
fn nearest(record: Record<'_, '_>, label: &str, table: &[u8]) -> Option<u8> {
    let kind = usize::try_from(integer(record, label)?).ok()?;
    table.get(kind.checked_sub(1)?).copied()
}
