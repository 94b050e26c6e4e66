//! The global modules: what the transfer is, and how its coordinates are stored and placed on the earth.

use super::extension::Description;
use super::grid::{Axis, Grid, HeightUnit, binary_kind};
use super::profile::{ARC, IDENTIFICATION, LINE, POINT, POINTERS, QUALITY, shown};
use super::systems;
use super::transfer::{Address, Module, Transfer};
use crate::diag::{Code, Finding, Findings, Severity, message};
use crate::iso8211::Record;
use crate::model::Crs;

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
        let profile = transfer.first_word(b"IDEN", "PRID");
        let [(_, cadd), ..] = IDENTIFICATION;
        let mut setting = Self {
            is_cadd: profile == cadd || profile.contains("CADD"),
            crs: match description {
                Some(description) => description.crs.clone(),
                None => crs(transfer, findings),
            },
            is_geographic: transfer.first_word(b"IREF", "XLBL") == "LONGITUDE"
                || transfer.first_word(b"XREF", "RSNM") == "GEO",
            grids: grids(transfer, findings),
            metadata: metadata(transfer),
        };
        // Only the CADD profile says what Z is in (§3.3.2).
        let unit = if setting.is_cadd {
            setting
                .convert_heights(description, wanted_unit)
                .to_string()
        } else {
            "UNSTATED".to_owned()
        };
        if setting.has_z() {
            setting.metadata.push(("Z_UNIT".to_owned(), unit));
        }
        setting
    }

    /// Returns the unit that heights are then in.
    fn convert_heights(
        &mut self,
        description: Option<&Description>,
        wanted_unit: Option<HeightUnit>,
    ) -> HeightUnit {
        let source = description.and_then(|description| description.heights);
        let source_unit = source.map(|heights| heights.unit);
        let unit = wanted_unit.or(source_unit).unwrap_or(HeightUnit::METRE);
        for grid in self.grids.iter_mut().flatten() {
            grid.axes[2] = match source {
                Some(heights) => heights.axis.times(heights.unit.size_in(unit)),
                None => grid.axes[2].times(HeightUnit::INCH.size_in(unit)),
            };
        }
        unit
    }

    pub(crate) fn has_z(&self) -> bool {
        self.grids.iter().flatten().any(|grid| grid.has_z)
    }
}

/// From a record of IREF. `None` if a scale or an origin cannot be used.
fn read_grid<'a>(transfer: &Transfer<'a>, record: Record<'_, 'a>) -> Option<Grid> {
    let number = |label: &str, default| match record.get(label) {
        Some(subfield) if !subfield.bytes.trim_ascii().is_empty() => subfield.real(),
        _ => Some(default),
    };
    let axis = |scale, origin| Some(Axis::new(number(scale, 1.0)?, number(origin, 0.0)?));
    let horizontal = binary_kind(&transfer.word(record, "HFMT"));
    let vertical = match transfer.word(record, "VFMT").as_str() {
        "" => horizontal,
        format => binary_kind(format),
    };
    let grid = Grid {
        axes: [
            axis("SFAX", "XORG")?,
            axis("SFAY", "YORG")?,
            axis("SFAZ", "ZORG")?,
        ],
        numbers: [horizontal, horizontal, vertical],
        has_z: transfer.word(record, "SATP").starts_with('3'),
    };
    let used = &grid.axes[..2 + usize::from(grid.has_z)];
    used.iter().all(|axis| axis.scale != 0.0).then_some(grid)
}

struct Reference {
    address: Address,
    grid: Option<Grid>,
}

fn references(transfer: &Transfer<'_>, findings: &mut Findings) -> Vec<Reference> {
    let mut references = Vec::new();
    for (address, record) in transfer.records_of(b"IREF") {
        let grid = read_grid(transfer, record);
        if grid.is_none() {
            let text = message!(
                "has a scale or an origin that cannot be used, so no coordinate can be decoded"
            );
            let finding = transfer.finding(address, Code::UNUSABLE_COORDINATES, text);
            findings.push(finding.into_damage());
        }
        references.push(Reference { address, grid });
    }
    if references.is_empty() && !transfer.has_lost(b"IREF") {
        let message = message!("the transfer has no IREF record, so no coordinate can be decoded");
        let finding = Finding::new(Code::MISSING_MODULE, message);
        findings.push(finding.in_file(transfer.catalog_label).into_damage());
    }
    references
}

fn grids(transfer: &Transfer<'_>, findings: &mut Findings) -> Vec<Option<Grid>> {
    let references = references(transfer, findings);
    let do_agree = references
        .windows(2)
        .all(|pair| pair[0].grid == pair[1].grid);
    let grid_of = |module: &Module<'_>| {
        let is_own = |reference: &&Reference| {
            let name = &transfer.modules[reference.address.module].name;
            do_agree || transfer.relation(&module.name, name).is_some()
        };
        let has_addresses = [POINT, LINE, ARC].contains(&module.tag);
        let own = references.iter().find(is_own);
        if own.is_none() && !do_agree && has_addresses {
            let message = message!(
                "IREF modules differ, and CATX does not say which one {name} follows",
                name = module.name
            );
            let finding = Finding::new(Code::UNUSABLE_COORDINATES, message);
            findings.push(finding.in_file(module.label).into_damage());
        }
        let mut grid = own?.grid?;
        if !module.has_true_bytes {
            return None;
        }
        if has_addresses && !grid.has_z {
            findings.extend(admit_undeclared_heights(module, &mut grid));
        }
        Some(grid)
    };
    transfer.modules.iter().map(grid_of).collect()
}

fn admit_undeclared_heights(module: &Module<'_>, grid: &mut Grid) -> Option<Finding> {
    let mut labels = module.file.definitions.iter().flat_map(|it| &it.labels);
    if !labels.any(|label| label == "Z") {
        return None;
    }
    grid.has_z = grid.axes[2].scale != 0.0;
    let fate = if grid.has_z {
        message!("they are kept")
    } else {
        message!("they have no scale, and are left out")
    };
    let message = message!(
        "{name} has heights where IREF declares none; {fate}; correct IREF",
        name = module.name,
        fate
    );
    let finding = Finding::new(Code::UNUSABLE_COORDINATES, message).in_file(module.label);
    Some(finding.with_severity(Severity::Warning))
}

fn crs(transfer: &Transfer<'_>, findings: &mut Findings) -> Option<Crs> {
    let Some((address, record)) = transfer.records_of(b"XREF").next() else {
        let message = message!("the transfer has no XREF record, so the layers have no CRS");
        let finding = Finding::new(Code::UNKNOWN_REFERENCE_SYSTEM, message);
        findings.push(finding.in_file(transfer.catalog_label));
        return None;
    };
    let [name, datum, zone] = ["RSNM", "HDAT", "ZONE"].map(|label| transfer.word(record, label));
    let system = systems::find(&name, &datum, &zone);
    if system.is_none() {
        let text = message!(
            "has system \"{name}\", datum \"{datum}\" and zone \"{zone}\", which no EPSG code is sure to match, so the layers have no CRS; assign one, as with -a_srs",
            name,
            datum,
            zone
        );
        findings.push(transfer.warning(address, Code::UNKNOWN_REFERENCE_SYSTEM, text));
    }
    system.map(|system| Crs::Epsg(system.epsg))
}

fn metadata(transfer: &Transfer<'_>) -> Vec<(String, String)> {
    let mut metadata = Vec::new();
    for tag in [b"IDEN", b"IREF", b"XREF", b"SCUR"] {
        let Some((_, record)) = transfer.records_of(tag).next() else {
            continue;
        };
        for field in record.fields().filter(|it| !POINTERS.contains(&it.tag())) {
            for (label, subfield) in field.definition.labels.iter().zip(field.subfields()) {
                let value = transfer.decode(subfield.bytes.trim_ascii());
                let is_id = label == "MODN" || label == "RCID";
                if !value.is_empty() && !subfield.format.is_binary() && !is_id {
                    let key = format!("{}_{label}", shown(field.tag()));
                    metadata.push((key, value.into_owned()));
                }
            }
        }
    }
    for tag in &QUALITY {
        let records = transfer.records_of(tag);
        let texts: Vec<_> = records.map(|(_, it)| transfer.text(it, "COMT")).collect();
        if !texts.is_empty() {
            metadata.push((format!("{}_COMT", shown(tag)), texts.join("\n")));
        }
    }
    metadata
}
