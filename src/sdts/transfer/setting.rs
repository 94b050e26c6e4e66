//! The global modules: what the transfer is, and how its coordinates are stored and placed on the earth.

use super::{Address, Transfer};
use crate::dataset::Choice;
use crate::diag::{Code, Finding, Findings, Severity};
use crate::iso8211::{Field, Format, Kind, Number, Record};
use crate::model::{Crs, Vertex};
use crate::sdts::extension::Description;
use crate::sdts::grid::{Axis, HeightUnit};
use crate::sdts::profile::{self, IDENTIFICATION, QUALITY, shown};
use crate::sdts::systems;

/// One record of IREF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    axes: [Axis; 3],
    numbers: [Number; 3],
    pub has_z: bool,
}

pub(crate) struct Setting {
    pub is_cadd: bool,
    pub crs: Option<Crs>,
    pub is_geographic: bool,
    /// For each module; `None` where its coordinates cannot be decoded.
    pub grids: Vec<Option<Grid>>,
    pub metadata: Vec<(String, String)>,
}

impl Setting {
    pub(crate) fn read(
        transfer: &Transfer<'_>,
        description: Option<&Description>,
        wanted_unit: Option<HeightUnit>,
        findings: &mut Findings,
    ) -> Self {
        let first = |tag, label| {
            transfer
                .records_of(tag)
                .next()
                .map(|(_, record)| transfer.word(record, label))
        };
        let is_cadd = first(b"IDEN", "PRID")
            .is_some_and(|name| name == IDENTIFICATION[0].1 || name.contains("CADD"));
        let mut setting = Self {
            is_cadd,
            crs: description.map_or_else(
                || crs(transfer, findings),
                |description| description.crs.clone(),
            ),
            is_geographic: first(b"IREF", "XLBL").is_some_and(|label| label == "LONGITUDE"),
            grids: grids(transfer, findings),
            metadata: metadata(transfer),
        };
        // Only the CADD profile says what Z is in (§3.3.2).
        let source = description.and_then(|description| description.heights);
        let unit = wanted_unit
            .or(source.map(|(unit, _)| unit))
            .unwrap_or(HeightUnit::Metre);
        for grid in setting.grids.iter_mut().flatten().filter(|_| is_cadd) {
            let (stored_unit, axis) = source.unwrap_or((HeightUnit::Inch, grid.axes[2]));
            grid.axes[2] = axis.times(stored_unit.size_in(unit));
        }
        if setting.has_z() {
            setting.metadata.push((
                "Z_UNIT".to_owned(),
                if is_cadd { unit.word() } else { "UNSTATED" }.to_owned(),
            ));
        }
        setting
    }

    pub(crate) fn has_z(&self) -> bool {
        self.grids.iter().flatten().any(|grid| grid.has_z)
    }
}

impl Grid {
    fn read<'a>(transfer: &Transfer<'a>, record: Record<'_, 'a>) -> Option<Self> {
        let number = |label: &str, default| match record.get(label) {
            Some(subfield) if !subfield.bytes.trim_ascii().is_empty() => subfield.real(),
            _ => Some(default),
        };
        let axis = |scale, origin| Some(Axis::new(number(scale, 1.0)?, number(origin, 0.0)?));
        let encoding = |label| match transfer.word(record, label) {
            name if name.starts_with("BU") => Number::Unsigned,
            name if name.starts_with("BFP") => Number::Float,
            _ => Number::Signed,
        };
        let height = encoding(if transfer.word(record, "VFMT").is_empty() {
            "HFMT"
        } else {
            "VFMT"
        });
        let grid = Self {
            axes: [
                axis("SFAX", "XORG")?,
                axis("SFAY", "YORG")?,
                axis("SFAZ", "ZORG")?,
            ],
            numbers: [encoding("HFMT"), encoding("HFMT"), height],
            has_z: transfer.word(record, "SATP").starts_with('3'),
        };
        grid.axes[..2 + usize::from(grid.has_z)]
            .iter()
            .all(|axis| axis.scale != 0.0)
            .then_some(grid)
    }

    /// Appends the spatial addresses of a field. `None` if one cannot be trusted.
    pub(crate) fn decode(&self, field: Field<'_, '_>, out: &mut Vec<Vertex>) -> Option<()> {
        /// A disk's lost sector, inside a long line, would pass for vertices at the origin.
        const HOLE: [u8; 64] = [0; 64];
        if field.data.is_empty() {
            return Some(());
        } else if field.data.as_chunks::<64>().0.contains(&HOLE) {
            return None;
        }
        let labels = &field.definition.labels;
        let dimension = if labels.iter().any(|label| label == "Z") {
            3
        } else {
            2
        };
        // Labels that are not X and Y name whole addresses, whose size IREF gives.
        let (dimension, is_swapped) = match labels.iter().position(|label| label == "X") {
            Some(column) => (dimension, column == 1),
            None => (2 + usize::from(self.has_z), false),
        };
        let is_32_bits = |format: &Format| format.kind == Kind::Bits && format.width == Some(4);
        // Both profiles require BI32, which is worth a loop of its own.
        if let (2, false, [Number::Signed, Number::Signed, _], (pairs, [])) = (
            dimension,
            is_swapped,
            self.numbers,
            field.data.as_chunks::<8>(),
        ) && labels.len() <= 2
            && field.definition.formats.iter().all(is_32_bits)
            && !field.definition.formats.is_empty()
            && let Some((east, north)) = self.axes[0].decoder().zip(self.axes[1].decoder())
        {
            let pairs = pairs.iter().map(|&pair| i64::from_be_bytes(pair));
            out.extend(
                pairs.map(|pair| Vertex::new(east((pair >> 32) as i32), north(pair as i32))),
            );
            return Some(());
        }
        out.reserve(field.data.len() / 8);
        let (mut values, mut rank) = ([0.0; 3], 0);
        for subfield in field.subfields() {
            let axis = if is_swapped && rank < 2 {
                1 - rank
            } else {
                rank
            };
            values[axis] = self.axes[axis].decode(subfield.number(self.numbers[axis])?);
            rank += 1;
            if rank == dimension {
                out.push(
                    Some(Vertex {
                        x: values[0],
                        y: values[1],
                        z: values[2],
                    })
                    .filter(|at| at.is_usable())?,
                );
                rank = 0;
            }
        }
        (rank == 0).then_some(())
    }
}

fn grids(transfer: &Transfer<'_>, findings: &mut Findings) -> Vec<Option<Grid>> {
    let all: Vec<(Address, Option<Grid>)> = transfer
        .records_of(b"IREF")
        .map(|(address, record)| (address, Grid::read(transfer, record)))
        .collect();
    for &(address, _) in all.iter().filter(|(_, grid)| grid.is_none()) {
        let text = "has a scale or an origin that cannot be used, so no coordinate can be decoded";
        findings.push(
            transfer
                .finding(address, Code::UNUSABLE_COORDINATES, text)
                .as_damage(),
        );
    }
    if all.is_empty() && !transfer.damaged.contains(b"IREF") {
        let message = "the transfer has no IREF record, so no coordinate can be decoded";
        findings.push(
            Finding::new(Code::MISSING_MODULE, message)
                .in_file(transfer.catalog_label)
                .as_damage(),
        );
    }
    let do_agree = all.windows(2).all(|pair| pair[0].1 == pair[1].1);
    let grids = transfer.modules.iter().map(|module| {
        let is_related = |address: Address| {
            transfer.relation(&module.name, &transfer.modules[address.module].name)
        };
        let own = all
            .iter()
            .find(|&&(address, _)| do_agree || is_related(address).is_some());
        let has_addresses = [profile::POINT, profile::LINE, profile::ARC].contains(&module.tag);
        if own.is_none() && !do_agree && has_addresses {
            let message = format!(
                "IREF modules differ, and CATX does not say which one {} follows",
                module.name
            );
            findings.push(
                Finding::new(Code::UNUSABLE_COORDINATES, message)
                    .in_file(module.label)
                    .as_damage(),
            );
        }
        let mut grid = own
            .and_then(|&(_, grid)| grid)
            .filter(|_| module.has_true_bytes)?;
        let mut labels = module
            .file
            .definitions
            .iter()
            .flat_map(|definition| &definition.labels);
        if has_addresses && !grid.has_z && labels.any(|label| label == "Z") {
            grid.has_z = grid.axes[2].scale != 0.0;
            let fate = if grid.has_z {
                "they are kept"
            } else {
                "they have no scale, and are left out"
            };
            let message = format!(
                "{} has heights where IREF declares none; {fate}; correct IREF",
                module.name
            );
            findings.push(
                Finding::new(Code::UNUSABLE_COORDINATES, message)
                    .in_file(module.label)
                    .with_severity(Severity::Warning),
            );
        }
        Some(grid)
    });
    grids.collect()
}

fn crs(transfer: &Transfer<'_>, findings: &mut Findings) -> Option<Crs> {
    let Some((address, record)) = transfer.records_of(b"XREF").next() else {
        let finding = Finding::new(
            Code::UNKNOWN_REFERENCE_SYSTEM,
            "the transfer has no XREF record, so the layers have no CRS",
        );
        findings.push(finding.in_file(transfer.catalog_label));
        return None;
    };
    let [name, datum, zone] = ["RSNM", "HDAT", "ZONE"].map(|label| transfer.word(record, label));
    let system = systems::find(&name, &datum, &zone);
    if system.is_none() {
        let text = format!(
            "has system \"{name}\", datum \"{datum}\" and zone \"{zone}\", which no EPSG code is sure to match, \
             so the layers have no CRS; assign one, as with -a_srs"
        );
        findings.push(
            transfer
                .finding(address, Code::UNKNOWN_REFERENCE_SYSTEM, &text)
                .with_severity(Severity::Warning),
        );
    }
    system.map(|system| Crs::Epsg(system.epsg))
}

fn metadata(transfer: &Transfer<'_>) -> Vec<(String, String)> {
    let mut metadata = Vec::new();
    for tag in [b"IDEN", b"IREF", b"XREF", b"SCUR"] {
        let fields = transfer
            .records_of(tag)
            .take(1)
            .flat_map(|(_, record)| record.fields());
        for field in fields.filter(|field| !profile::POINTERS.contains(&field.tag())) {
            for (label, subfield) in field.definition.labels.iter().zip(field.subfields()) {
                let value = transfer.decode(subfield.bytes.trim_ascii());
                if !value.is_empty()
                    && !subfield.format.is_binary()
                    && label != "MODN"
                    && label != "RCID"
                {
                    metadata.push((
                        format!("{}_{label}", shown(field.tag())),
                        value.into_owned(),
                    ));
                }
            }
        }
    }
    for tag in &QUALITY {
        let texts: Vec<_> = transfer
            .records_of(tag)
            .map(|(_, record)| transfer.text(record, "COMT"))
            .collect();
        metadata.extend(
            (!texts.is_empty()).then(|| (format!("{}_COMT", shown(tag)), texts.join("\n"))),
        );
    }
    metadata
}
