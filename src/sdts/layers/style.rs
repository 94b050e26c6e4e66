//! OGR style strings from the graphic representation modules (§4.5).

use std::fmt::Write as _;

use crate::iso8211::{Record, Tag};
use crate::model::style::{push_number, push_quoted};
use crate::sdts::profile::{BRUSHES, PENS, SYMBOLS};
use crate::sdts::transfer::setting::Setting;
use crate::sdts::transfer::{Address, Transfer};

pub(crate) struct Label {
    pub text: Option<String>,
    pub angle: Option<f64>,
}

pub(crate) struct Styles<'s, 'a> {
    transfer: &'s Transfer<'a>,
    colours: Option<usize>,
    fonts: Option<usize>,
    is_geographic: bool,
}

/// A tool being written.
struct Tool(String);

impl Tool {
    fn key(&mut self, key: &str) -> &mut String {
        self.0
            .extend([if self.0.ends_with('(') { "" } else { "," }, key, ":"]);
        &mut self.0
    }

    fn number(&mut self, key: &str, number: Option<f64>, unit: &str) {
        if let Some(number) = number.filter(|&number| number != 0.0) {
            push_number(number, self.key(key));
            self.0.push_str(unit);
        }
    }

    fn text(&mut self, key: &str, text: Option<&str>) {
        if let Some(text) = text {
            push_quoted(text, self.key(key));
        }
    }

    fn id(&mut self, family: &str, number: Option<u8>) {
        self.text(
            "id",
            number
                .map(|number| format!("ogr-{family}-{number}"))
                .as_deref(),
        );
    }

    fn colour(&mut self, key: &str, colour: Option<[u8; 3]>) {
        if let Some([red, green, blue]) = colour {
            let _ = write!(self.key(key), "#{red:02X}{green:02X}{blue:02X}");
        }
    }
}

impl<'s, 'a> Styles<'s, 'a> {
    pub(crate) fn new(transfer: &'s Transfer<'a>, setting: &Setting) -> Self {
        let find = |tag: &Tag| {
            transfer
                .modules
                .iter()
                .position(|module| &module.tag == tag)
        };
        Self {
            transfer,
            colours: find(b"CLRX"),
            fonts: find(b"FONT"),
            is_geographic: setting.is_geographic,
        }
    }

    /// OGR has no ranges of scale, so the first record of each kind is used.
    pub(crate) fn of(&self, object: Address, label: &Label) -> Option<String> {
        let record = |tag: &Tag| {
            let mut targets = self
                .transfer
                .pointers(object, b"RPID")
                .filter_map(|pointer| pointer.targets().next());
            targets
                .find(|&target| self.transfer.tag(target) == tag)
                .map(|target| self.transfer.record(target))
        };
        let tools = [
            record(b"AFIL").map(|record| self.brush(record)),
            record(b"LNRP").map(|record| self.pen(record)),
            record(b"SYRP").map(|record| self.symbol(record, label.angle)),
            label
                .text
                .as_deref()
                .map(|text| self.label(record(b"TEXT"), text, label.angle)),
        ];
        let tools: Vec<String> = tools
            .into_iter()
            .flatten()
            .map(|tool| tool.0 + ")")
            .collect();
        (!tools.is_empty()).then(|| tools.join(";"))
    }

    fn indexed(
        &self,
        module: Option<usize>,
        record: Record<'_, '_>,
        label: &str,
    ) -> Option<Record<'s, 'a>> {
        let id = record.get(label)?.integer().filter(|&id| id >= 0)?;
        let row = self.transfer.modules[module?].rows_named(id).next()?;
        Some(self.transfer.record(Address {
            module: module?,
            row,
        }))
    }

    fn colour(&self, record: Record<'_, '_>) -> Option<[u8; 3]> {
        let entry = self.indexed(self.colours, record, "CLDX")?;
        let parts = ["RED", "GREN", "BLUE"].map(|label| real(entry, label).unwrap_or(0.0));
        // Intensities should run to 1, and a larger one shows that they run to 255.
        let full = if parts.iter().any(|&part| part > 1.0) {
            1.0
        } else {
            255.0
        };
        let light = 1.0 - real(entry, "BLCK").unwrap_or(0.0).clamp(0.0, 1.0);
        Some(parts.map(|part| (part * full * light).round() as u8))
    }

    fn pen(&self, record: Record<'_, '_>) -> Tool {
        let mut pen = Tool("PEN(".to_owned());
        pen.colour("c", self.colour(record).or(Some([0; 3])));
        pen.number("w", real(record, "LWTH"), "mm");
        pen.id(
            "pen",
            nearest(record, "LTYP", &PENS).filter(|&number| number != 0),
        );
        pen
    }

    fn brush(&self, record: Record<'_, 'a>) -> Tool {
        let mut brush = Tool("BRUSH(".to_owned());
        brush.colour("fc", self.colour(record).or(Some([0; 3])));
        match self.transfer.word(record, "FTYP").as_str() {
            "HOLLOW" | "EMPTY" => brush.id("brush", Some(1)),
            "HATCH" => brush.id("brush", nearest(record, "HIDX", &BRUSHES)),
            _ => {}
        }
        brush
    }

    fn symbol(&self, record: Record<'_, '_>, angle: Option<f64>) -> Tool {
        let mut symbol = Tool("SYMBOL(".to_owned());
        symbol.id(
            "sym",
            nearest(record, "SMKR", &SYMBOLS).or(Some(SYMBOLS[0])),
        );
        symbol.colour("c", self.colour(record));
        symbol.number("s", real(record, "MKSZ"), "mm");
        symbol.number("a", angle, "");
        symbol
    }

    fn label(&self, record: Option<Record<'_, 'a>>, text: &str, angle: Option<f64>) -> Tool {
        let mut label = Tool("LABEL(".to_owned());
        label.text("t", Some(text));
        label.number("a", angle, "");
        let Some(record) = record else { return label };
        let font = self
            .indexed(self.fonts, record, "FTDX")
            .map(|font| self.transfer.text(font, "FNTN"));
        label.text("f", font.as_deref().filter(|name| !name.is_empty()));
        // Text in a drawing grows with the drawing.
        match real(record, "BSCL").filter(|&scale| scale > 0.0 && !self.is_geographic) {
            Some(scale) => label.number(
                "s",
                real(record, "CHHT").map(|height| height * scale / 1000.0),
                "g",
            ),
            None => label.number("s", real(record, "CHHT"), "mm"),
        }
        label.colour("c", self.colour(record));
        label.number(
            "w",
            real(record, "CHEX")
                .filter(|&factor| factor != 1.0)
                .map(|factor| factor * 100.0),
            "",
        );
        let word = |label| self.transfer.word(record, label);
        let across = ["LEFT", "CENTER", "RIGHT"]
            .iter()
            .position(|&side| [word("UTXA"), word("HTXA")].contains(&side.into()));
        let anchor = match word("VTXA").as_str() {
            "BOTTOM" => 1,
            "HALF" => 4,
            "TOP" | "CAP" => 7,
            _ => 10,
        };
        label.number(
            "p",
            Some(f64::from(anchor) + across.unwrap_or(0) as f64),
            "",
        );
        label.number(
            "it",
            real(record, "SANG").map(|slant| f64::from(slant != 0.0)),
            "",
        );
        label
    }
}

fn real(record: Record<'_, '_>, label: &str) -> Option<f64> {
    record.get(label)?.real()
}

fn nearest(record: Record<'_, '_>, label: &str, table: &[u8]) -> Option<u8> {
    table
        .get(
            usize::try_from(record.get(label)?.integer()?)
                .ok()?
                .checked_sub(1)?,
        )
        .copied()
}
