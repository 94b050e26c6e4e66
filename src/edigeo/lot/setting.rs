//! The GEN and GEO files (§4.2, §4.3): where the lot is, and how each subset is structured.

use super::header::{Metadata, metadata, misplaced};
use crate::diag::{Code, Findings, message};
use crate::edigeo::record::{Descriptor, Descriptors, Place, Record, Source};
use crate::edigeo::standard::epsg_of;
use crate::model::Crs;

/// A GSE descriptor.
struct Structure<'a> {
    subset: &'a str,
    /// Its STR.
    code: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Setting<'a> {
    /// The REL code.
    pub reference: &'a str,
    pub crs: Option<Crs>,
    pub has_z: bool,
    structures: Vec<Structure<'a>>,
    pub metadata: Metadata<'a>,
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
            let message = message!(
                "the coordinate reference \"{code}\" is unknown, so the layers have no \
                 CRS; assign one, as with -a_srs",
                code = setting.reference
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
                    let code = descriptor.find(b"STR").and_then(Record::count);
                    self.structures.push(Structure { subset: id, code });
                    let prefix = file.keep_text(&format!("GEN_{id}"));
                    self.metadata
                        .extend(metadata(prefix, &descriptor, |_| true));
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
                b"GEO" => place = Some(self.read_system(&descriptor, findings)),
                b"RPR" => {
                    let message = message!(
                        "the lot has control points for fitting its coordinates, which are not applied"
                    );
                    findings.push(descriptor.place.finding(Code::CONTROL_POINTS, message));
                }
                _ => findings.push(misplaced(&descriptor)),
            }
        }
        place
    }

    fn read_system(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        findings: &mut Findings,
    ) -> Place<'a> {
        let place = descriptor.place;
        self.reference = descriptor.text(b"REL");
        self.has_z = descriptor.text(b"DIM") == "3";
        self.metadata.extend(metadata("GEO", descriptor, |_| true));
        if let Some(unit) = descriptor.find(b"UNH")
            && !matches!(unit.value.trim_ascii(), b"m" | b"M")
        {
            let message = message!(
                "the unit is \"{unit}\", yet coordinates are read as metres",
                unit = place.source.text(unit)
            );
            findings.push(place.with(unit).finding(Code::NOT_METRES, message));
        }
        descriptor
            .find(b"REL")
            .map_or(place, |record| place.with(record))
    }

    fn structure(&self, subset: &str) -> Option<usize> {
        self.structures.iter().find(|it| it.subset == subset)?.code
    }

    pub(crate) fn is_topological(&self, subset: &str) -> bool {
        self.structure(subset) == Some(1)
    }

    pub(crate) fn is_raster(&self, subset: &str) -> bool {
        matches!(self.structure(subset), Some(4 | 5))
    }
}
