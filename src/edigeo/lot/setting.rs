//! The GEN and GEO files (§4.2, §4.3): where the lot is, and how each subset is structured.

use super::header::{Metadata, metadata, misplaced};
use crate::diag::{Code, Findings};
use crate::edigeo::record::{Descriptors, Place, Record, Source};
use crate::edigeo::standard::epsg_of;
use crate::model::Crs;

#[derive(Default)]
pub(crate) struct Setting<'a> {
    /// The REL code.
    pub reference: &'a str,
    pub crs: Option<Crs>,
    pub has_z: bool,
    /// Each subset's id and its STR code.
    pub structures: Vec<(&'a str, Option<usize>)>,
    pub metadata: Metadata,
}

impl<'a> Setting<'a> {
    pub(crate) fn read(
        general: Option<&'a Source>,
        reference: Option<&'a Source>,
        lot: Place<'a>,
        findings: &mut Findings,
    ) -> Self {
        let mut setting = Self::default();
        if let Some(general) = general {
            setting.read_general(general, findings);
        }
        let place = reference.and_then(|file| setting.read_reference(file, findings));
        setting.crs = epsg_of(setting.reference).map(Crs::Epsg);
        if setting.crs.is_none() && (place.is_some() || !findings.has_damage()) {
            let message = format!(
                "the coordinate reference \"{}\" is unknown, so the layers have no CRS; assign one, as with -a_srs",
                setting.reference
            );
            findings.push(place.unwrap_or(lot).finding(Code::UNKNOWN_CRS, message));
        }
        setting
    }

    /// The extent is only passed on as metadata: in real lots it is often in another system.
    fn read_general(&mut self, file: &'a Source, findings: &mut Findings) {
        let mut descriptors = Descriptors::new(file);
        while let Some(descriptor) = descriptors.next(findings) {
            match &descriptor.kind {
                b"DEG" => self.metadata.extend(metadata("GEN", &descriptor, |_| true)),
                b"GSE" => {
                    let id = descriptor.id_text();
                    self.structures
                        .push((id, descriptor.find(b"STR").and_then(Record::count)));
                    self.metadata
                        .extend(metadata(&format!("GEN_{id}"), &descriptor, |_| true));
                }
                _ => findings.push(misplaced(&descriptor)),
            }
        }
    }

    /// Returns the place of the reference's code.
    fn read_reference(&mut self, file: &'a Source, findings: &mut Findings) -> Option<Place<'a>> {
        let mut place = None;
        let mut descriptors = Descriptors::new(file);
        while let Some(descriptor) = descriptors.next(findings) {
            match &descriptor.kind {
                b"GEO" => {
                    self.reference = descriptor.text(b"REL");
                    self.has_z = descriptor.text(b"DIM") == "3";
                    self.metadata.extend(metadata("GEO", &descriptor, |_| true));
                    place = Some(
                        descriptor
                            .find(b"REL")
                            .map_or(descriptor.place, |record| file.at(record.offset)),
                    );
                    if let Some(unit) = descriptor
                        .find(b"UNH")
                        .filter(|unit| !matches!(unit.value.trim_ascii(), b"m" | b"M"))
                    {
                        let message = format!(
                            "the unit is \"{}\", yet coordinates are read as metres",
                            file.text(unit)
                        );
                        findings.push(file.at(unit.offset).finding(Code::NOT_METRES, message));
                    }
                }
                b"RPR" => {
                    let message = "the lot has control points for fitting its coordinates, which are not applied";
                    findings.push(descriptor.place.finding(Code::CONTROL_POINTS, message));
                }
                _ => findings.push(misplaced(&descriptor)),
            }
        }
        place
    }

    pub(crate) fn structure(&self, subset: &str) -> Option<usize> {
        self.structures
            .iter()
            .find(|(id, _)| *id == subset)
            .and_then(|&(_, structure)| structure)
    }

    pub(crate) fn is_raster(&self, subset: &str) -> bool {
        matches!(self.structure(subset), Some(4 | 5))
    }
}
