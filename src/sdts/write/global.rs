//! The modules that describe a transfer: identification, reference, quality, catalogs and statistics.

use super::attributes::Columns;
use super::dictionary;
use super::layer::Tally;
use super::module::{self, Encoding, ModuleWriter, Summary};
use super::options::WriteOptions;
use super::output::Output;
use crate::dataset::Dataset;
use crate::diag::{Message, Result, message};
use crate::iso8211::Tag;
use crate::model::Crs;
use crate::sdts::extension::Description;
use crate::sdts::grid::HeightUnit;
use crate::sdts::profile::{IDENTIFICATION, PRIMARY, QUALITY, SIGNATURE, shown, type_name};
use crate::sdts::systems::{self, System};

/// GDAL's former driver reads no more of a catalog.
const MAX_CATALOG_RECORDS: usize = 1000;

/// The source's metadata, but for the items that the reader makes from the modules here.
pub(super) fn kept_metadata(dataset: &Dataset) -> Vec<(String, String)> {
    let is_rewritten = |key: &str| {
        let module = key.split_once('_').map_or("", |(module, _)| module);
        key == "Z_UNIT"
            || ["IDEN", "CONF", "IREF", "XREF"].contains(&module)
            || QUALITY.iter().any(|tag| key == comment_key(tag))
    };
    let kept = dataset
        .metadata
        .iter()
        .filter(|(key, _)| !is_rewritten(key));
    kept.cloned().collect()
}

fn comment_key(tag: &Tag) -> String {
    format!("{}_COMT", shown(tag))
}

pub(super) struct Transfer<'t> {
    pub dataset: &'t Dataset,
    pub options: &'t WriteOptions,
    pub description: &'t Description,
    pub encoding: &'t Encoding,
    pub tally: Tally,
}

impl<'t> Transfer<'t> {
    /// Adds all that describes the modules in `output`, the catalog last. Returns the warnings.
    pub(super) fn finish(
        &self,
        columns: &[Columns],
        mut output: Output<'_>,
    ) -> Result<Vec<Message>> {
        let data = std::mem::take(&mut output.modules);
        output.put(self.identification(&data))?;
        output.put(self.cross_references(&data))?;
        output.put(self.internal_reference())?;
        output.put(self.external_reference())?;
        for module in dictionary::modules(columns, &self.dataset.domains, self.encoding) {
            output.put(module)?;
        }
        for (tag, text) in QUALITY.iter().zip(self.quality_reports()) {
            output.put(self.quality(tag, &text))?;
        }
        let mut listed = std::mem::take(&mut output.modules);
        listed.extend(data);
        let count = listed.len() + 2;
        let lists = [b"CATD", b"STAT"].map(|tag| Summary {
            name: shown(tag).to_owned(),
            tag: *tag,
            records: count,
            addresses: 0,
            attributes: None,
        });
        listed.splice(1..1, lists);
        output.put(self.statistics(&listed))?;
        output.put(self.catalog(&listed))?;
        if count > MAX_CATALOG_RECORDS {
            output.warnings.push(message!(
                "the transfer has {count} modules, and some older decoders read only the first {limit}",
                count,
                limit = MAX_CATALOG_RECORDS
            ));
        }
        Ok(output.warnings)
    }

    fn table(&self, tag: &Tag, subfields: &str) -> ModuleWriter<'t> {
        ModuleWriter::table(tag, subfields, self.encoding)
    }

    fn source_item(&self, key: &str) -> Option<&str> {
        let item = self.dataset.metadata.iter().find(|(known, _)| known == key);
        let value = item.map(|(_, value)| value.as_str());
        value.filter(|value| !value.trim().is_empty())
    }

    fn system(&self) -> Option<System> {
        systems::of(self.description.crs.as_ref()?)
    }

    /// Whether coordinates are tied to the earth, which those of a drawing's local system are not.
    fn is_georeferenced(&self) -> bool {
        match &self.description.crs {
            Some(Crs::Wkt(wkt)) => !wkt.starts_with("ENG") && !wkt.starts_with("LOCAL_CS"),
            Some(Crs::Epsg(_)) => true,
            None => false,
        }
    }

    fn catalog(&self, modules: &[Summary]) -> ModuleWriter<'t> {
        let mut catalog = self.table(b"CATD", "NAME TYPE FILE EXTR COMT");
        for Summary { name, tag, .. } in modules {
            let file = format!("{}{name}.DDF", self.encoding.prefix);
            let comment = if name == "IDEN" { SIGNATURE } else { "" };
            catalog.row(&[name, type_name(tag), &file, "N", comment]);
        }
        catalog
    }

    fn statistics(&self, modules: &[Summary]) -> ModuleWriter<'t> {
        let mut statistics = self.table(b"STAT", "MNTF MNRF NREC:I NSAD:I");
        for module in modules {
            statistics.row(&[
                type_name(&module.tag),
                &module.name,
                &module.records.to_string(),
                &module.addresses.to_string(),
            ]);
        }
        statistics
    }

    fn cross_references(&self, data: &[Summary]) -> ModuleWriter<'t> {
        let mut catalog = self.table(b"CATX", "NAM1 TYP1 NAM2 TYP2 COMT");
        let primary = type_name(&PRIMARY);
        let comment = "States how null is written";
        catalog.row(&["DQLC", type_name(b"DQLC"), "A*", primary, comment]);
        for module in data {
            let Some(link) = &module.attributes else {
                continue;
            };
            let comment = if link.is_shared {
                "JJ: the parts of a feature share its record"
            } else {
                "One to one"
            };
            let kind = type_name(&module.tag);
            catalog.row(&[&module.name, kind, &link.module, primary, comment]);
        }
        catalog
    }

    fn identification(&self, data: &[Summary]) -> ModuleWriter<'t> {
        let fields = [
            ModuleWriter::primary_field(
                b"IDEN",
                "STID STVS DOCU PRID PRVS PDOC TITL DAST MPDT DCDT",
            ),
            module::field(b"CONF", "Conformance", "FFYN VGYN GTYN RCYN EXSP:I FTLV:I"),
        ];
        let mut module = ModuleWriter::new("IDEN", &fields, self.encoding);
        let title = (self.options.title.as_deref()).or(self.source_item("IDEN_TITL"));
        let [profile, version, document] = IDENTIFICATION.map(|(_, value)| value);
        module.row(&[
            "SPATIAL DATA TRANSFER STANDARD",
            "1998 JUNE 9",
            "ANSI NCITS 320-1998",
            profile,
            version,
            document,
            title.unwrap_or("Untitled"),
            "OGR layers",
            self.source_item("IDEN_MPDT").unwrap_or(""),
            &self.options.date.to_string(),
        ]);
        let has = |codes: &[&str]| {
            let is_one =
                |module: &Summary| module.records > 0 && codes.contains(&&module.name[..2]);
            if data.iter().any(is_one) { "Y" } else { "N" }
        };
        let without_topology = ["NE", "NL", "NP", "LS", "LD", "LU", "AC", "AE", "AU", "AB"];
        let reference_level = match self.system() {
            Some(_) => "1",
            None if self.is_georeferenced() => "2",
            None => "3",
        };
        module.cells(
            b"CONF",
            &[
                has(&["FF"]),
                has(&without_topology),
                "Y",
                "N",
                reference_level,
                "4",
            ],
        );
        module
    }

    fn internal_reference(&self) -> ModuleWriter<'t> {
        let is_geographic = match self.system() {
            Some(system) => system.name == "GEO",
            None => self.dataset.is_geographic,
        };
        let [x_label, y_label] = if !self.is_georeferenced() {
            ["OTHER", "OTHER"]
        } else if is_geographic {
            ["LONGITUDE", "LATITUDE"]
        } else {
            ["EASTING", "NORTHING"]
        };
        let mut axes = self.encoding.precision.axes[..2].to_vec();
        let mut subfields = "SATP XLBL YLBL HFMT SFAX:R SFAY:R XORG:R YORG:R";
        let mut cells = vec!["2-TUPLE", x_label, y_label, "BI32"];
        if let Some(heights) = self.description.heights {
            axes.push(heights.axis.times(heights.unit.size_in(HeightUnit::INCH)));
            subfields = "SATP XLBL YLBL HFMT VFMT SFAX:R SFAY:R SFAZ:R XORG:R YORG:R ZORG:R";
            cells = vec!["3-TUPLE", x_label, y_label, "BI32", "BI32"];
        }
        let real = |number: f64| {
            let point = if number.fract() == 0.0 { ".0" } else { "" };
            format!("{number}{point}")
        };
        let scales = axes.iter().map(|axis| axis.scale);
        let origins = axes.iter().map(|axis| axis.origin);
        let numbers: Vec<String> = scales.chain(origins).map(real).collect();
        cells.extend(numbers.iter().map(String::as_str));
        let mut module = self.table(b"IREF", subfields);
        module.row(&cells);
        module
    }

    fn external_reference(&self) -> ModuleWriter<'t> {
        let mut module = self.table(b"XREF", "RSNM HDAT ZONE PROJ");
        match (self.system(), &self.description.crs) {
            (Some(system), _) => module.row(&[system.name, system.datum, &system.zone_text(), ""]),
            (None, Some(crs)) => module.row(&["OTHER", "", "", &crs.to_string()]),
            (None, None) => module.row(&["OTHER", "", "", ""]),
        }
        module
    }

    fn quality(&self, tag: &Tag, report: &str) -> ModuleWriter<'t> {
        let mut module = self.table(tag, "COMT");
        module.row(&[report]);
        if let Some(text) = self.source_item(&comment_key(tag)) {
            module.row(&[&format!("The source said: {}", text.replace('\n', " "))]);
        }
        module
    }

    /// In the order of [`QUALITY`].
    fn quality_reports(&self) -> [String; 5] {
        let Tally {
            tiled,
            set_aside,
            gaps,
            ..
        } = self.tally;
        let layers = &self.dataset.layers;
        let features: u64 = layers.iter().map(|layer| layer.len).sum();
        [
            format!(
                "Converted by Arpent on {} from {} OGR layers, which the modules A0LY, A0FI and A0IT describe.",
                self.options.date,
                layers.len()
            ),
            self.positional_accuracy(),
            "Values are the source's, and were not tested. Text is UTF-8. A control character is written \\xHH, \
             and so is a backslash before an x. Text of nothing but spaces has one space added."
                .to_owned(),
            format!(
                "Each layer is a plane of its own. {tiled} polygons were tested to meet only along shared edges and at \
                 vertices, and are PC, with {gaps} gaps as PX. {set_aside} failed that test and are PG, as are faces in \
                 space and any with arcs. Attribute subfields are delimited, and an empty one is null. A circular arc \
                 runs counter-clockwise as seen from above. CADR holds points that an arc passes through. What is \
                 hidden has a range of scales that is empty."
            ),
            format!("All {features} features of the source are present, each as one attribute record."),
        ]
    }

    fn positional_accuracy(&self) -> String {
        let mut report = format!(
            "The source's accuracy was not tested. Coordinates are stored in steps of {}, which moved none by more than {}.",
            self.encoding.precision.step(),
            self.tally.shifts.horizontal
        );
        if let Some(heights) = self.description.heights {
            report += &format!(
                " Heights were in {}, moved by at most {} of that, and are given in inches; their datum is the source's.",
                heights.unit, self.tally.shifts.vertical
            );
        }
        if self.tally.collapsed > 0 {
            let count = self.tally.collapsed;
            report += &format!(" {count} features lost a length or an area to those steps.");
        }
        report
    }
}
