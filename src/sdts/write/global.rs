//! The modules that describe a transfer: identification, reference, dictionary, quality, catalogs and statistics.

use super::WriteOptions;
use super::attributes::Columns;
use super::module::{Encoding, ModuleWriter, delimited};
use super::objects::Tally;
use super::precision::Precision;
use crate::dataset::Choice;
use crate::model::{Contents, Crs, DomainForm, Field};
use crate::sdts::extension::{Description, SIGNATURE, values};
use crate::sdts::grid::{Axis, HeightUnit};
use crate::sdts::profile::{IDENTIFICATION, QUALITY, shown, type_name};
use crate::sdts::systems;
use crate::storage::File;

/// Whether the reader makes this item of metadata from the modules here.
pub(crate) fn is_rewritten(key: &str) -> bool {
    key == "Z_UNIT"
        || ["IDEN_", "CONF_", "IREF_", "XREF_"]
            .iter()
            .any(|prefix| key.starts_with(prefix))
        || QUALITY
            .iter()
            .any(|tag| key == format!("{}_COMT", shown(tag)))
}

pub(crate) struct Transfer<'t> {
    pub contents: &'t Contents,
    pub options: &'t WriteOptions,
    pub description: &'t Description,
    pub precision: &'t Precision,
    pub tally: Tally,
}

fn module<'e>(tag: &[u8; 4], labels: &str, encoding: &'e Encoding) -> ModuleWriter<'e> {
    ModuleWriter::delimited(shown(tag), tag, labels, &[], encoding)
}

fn yes_or_no(flag: bool) -> &'static str {
    if flag { "Y" } else { "N" }
}

impl Transfer<'_> {
    /// The catalog comes last.
    pub(crate) fn finish<'e>(
        &self,
        data: Vec<ModuleWriter<'e>>,
        columns: &[Columns<'_>],
        encoding: &'e Encoding,
    ) -> Vec<File> {
        let mut modules = vec![
            self.identification(&data, encoding),
            cross_references(&data, encoding),
        ];
        modules.extend(self.references(encoding));
        modules.extend(self.dictionary(columns, encoding));
        modules.extend(self.quality(encoding));
        modules.extend(data);

        let count = modules.len() + 2;
        let mut listed: Vec<_> = modules
            .iter()
            .map(|module| {
                (
                    module.name.as_str(),
                    module.tag,
                    module.records(),
                    module.address_count,
                )
            })
            .collect();
        listed.insert(1, ("CATD", *b"CATD", count, 0));
        listed.insert(2, ("STAT", *b"STAT", count, 0));
        let mut catalog = module(b"CATD", "NAME TYPE FILE EXTR COMT", encoding);
        let mut statistics = module(b"STAT", "MNTF MNRF NREC:I NSAD:I", encoding);
        for (name, tag, records, addresses) in listed {
            let (file, comment) = (
                format!("{}{name}.DDF", encoding.prefix),
                if name == "IDEN" { SIGNATURE } else { "" },
            );
            catalog.row(&[name, type_name(&tag), &file, "N", comment]);
            statistics.row(&[
                type_name(&tag),
                name,
                &records.to_string(),
                &addresses.to_string(),
            ]);
        }
        modules
            .into_iter()
            .chain([statistics, catalog])
            .map(ModuleWriter::finish)
            .collect()
    }

    fn source(&self, key: &str) -> Option<&str> {
        self.contents
            .metadata
            .iter()
            .find(|(known, _)| known == key)
            .map(|(_, value)| value.as_str())
    }

    fn system(&self) -> Option<systems::System> {
        systems::all().find(|system| Some(Crs::Epsg(system.epsg)) == self.description.crs)
    }

    fn identification<'e>(
        &self,
        data: &[ModuleWriter<'_>],
        encoding: &'e Encoding,
    ) -> ModuleWriter<'e> {
        let conformance = delimited(b"CONF", "FFYN VGYN GTYN RCYN EXSP:I FTLV:I");
        let labels = "STID STVS DOCU PRID PRVS PDOC TITL DAST MPDT DCDT";
        let mut module = ModuleWriter::delimited("IDEN", b"IDEN", labels, &[conformance], encoding);
        let title = self
            .options
            .title
            .as_deref()
            .or(self.source("IDEN_TITL"))
            .unwrap_or("Untitled");
        let [profile, version, document] = IDENTIFICATION.map(|(_, value)| value);
        let standard = [
            "SPATIAL DATA TRANSFER STANDARD",
            "1998 JUNE 9",
            "ANSI NCITS 320-1998",
        ];
        let (map_date, date) = (
            self.source("IDEN_MPDT").unwrap_or(""),
            self.options.date.to_string(),
        );
        module.row(
            &[
                &standard[..],
                &[
                    profile,
                    version,
                    document,
                    title,
                    "OGR layers",
                    map_date,
                    &date,
                ],
            ]
            .concat(),
        );
        let has = |codes: &[&str]| {
            yes_or_no(
                data.iter()
                    .any(|module| module.records() > 0 && codes.contains(&&module.name[..2])),
            )
        };
        let plain = ["NE", "NL", "NP", "LS", "LD", "LU", "AC", "AE", "AU", "AB"];
        let reference = self
            .system()
            .map_or(self.description.crs.as_ref().map_or("3", |_| "2"), |_| "1");
        module.cells(
            b"CONF",
            &[has(&["FF"]), has(&plain), "Y", "N", reference, "4"],
        );
        module
    }

    fn references<'e>(&self, encoding: &'e Encoding) -> [ModuleWriter<'e>; 2] {
        let crs = self.description.crs.as_ref();
        let [x_label, y_label] = match crs {
            Some(_) if self.options.is_geographic => ["LONGITUDE", "LATITUDE"],
            Some(_) => ["EASTING", "NORTHING"],
            None => ["OTHER", "OTHER"],
        };
        let mut axes: Vec<Axis> = self.precision.axes[..2].into();
        axes.extend(
            self.description
                .heights
                .map(|(unit, axis)| axis.times(unit.size_in(HeightUnit::Inch))),
        );
        let real =
            |number: f64| format!("{number}{}", if number.fract() == 0.0 { ".0" } else { "" });
        let numbers: Vec<String> = axes
            .iter()
            .map(|axis| axis.scale)
            .chain(axes.iter().map(|axis| axis.origin))
            .map(real)
            .collect();
        let (labels, start): (_, &[&str]) = match axes.len() {
            2 => (
                "SATP XLBL YLBL HFMT SFAX:R SFAY:R XORG:R YORG:R",
                &["2-TUPLE", x_label, y_label, "BI32"],
            ),
            _ => (
                "SATP XLBL YLBL HFMT VFMT SFAX:R SFAY:R SFAZ:R XORG:R YORG:R ZORG:R",
                &["3-TUPLE", x_label, y_label, "BI32", "BI32"],
            ),
        };
        let mut internal = module(b"IREF", labels, encoding);
        internal.row(
            &start
                .iter()
                .copied()
                .chain(numbers.iter().map(String::as_str))
                .collect::<Vec<_>>(),
        );

        let mut external = module(b"XREF", "RSNM HDAT ZONE PROJ", encoding);
        match self.system() {
            Some(system) => external.row(&[system.name, system.datum, &system.zone_text(), ""]),
            None => external.row(&["OTHER", "", "", &crs.map_or(String::new(), Crs::to_string)]),
        };
        [internal, external]
    }

    /// Each attribute module is its own authority, since two layers may use one label for different things.
    fn dictionary<'e>(&self, all: &[Columns<'_>], encoding: &'e Encoding) -> [ModuleWriter<'e>; 3] {
        let mut definitions = module(b"DDDF", "EORA EALB SRCE DFIN AUTH ADSC", encoding);
        let mut domains = module(b"DDOM", "ATLB AUTH ATYP ADVF ADMU RAVA DVAL DVDF", encoding);
        let mut schemas = module(
            b"DDSH",
            "NAME TYPE ETLB EUTH ATLB AUTH FMT UNIT MXLN:I KEY",
            encoding,
        );
        for Columns {
            table,
            module,
            labels,
            extras,
        } in all
        {
            let (entity, source) = (table.schema.name.as_str(), "The schema of the source data");
            let authority = format!("The producer of {entity}");
            definitions.row(&[
                "ENT",
                entity,
                source,
                &format!("A feature of {entity}"),
                module,
                &authority,
            ]);
            let extra = |&label: &&str| Field {
                alias: Some("Kept for Arpent, to restore the feature".into()),
                ..Field::text(label)
            };
            let extra_fields: Vec<Field> = extras.iter().map(extra).collect();
            let labels = labels
                .iter()
                .map(String::as_str)
                .chain(extras.iter().copied());
            for (field, label) in table.schema.fields.iter().chain(&extra_fields).zip(labels) {
                let (format, width) = (
                    values::format(field.kind),
                    Some(field.width).filter(|&width| width > 0),
                );
                let width = width.map_or(String::new(), |width| width.to_string());
                definitions.row(&[
                    "ATT",
                    label,
                    source,
                    field.alias.as_ref().unwrap_or(&field.name),
                    module,
                    &authority,
                ]);
                schemas.row(&[
                    module, "ATPR", entity, module, label, module, format, "", &width, "NOKEY",
                ]);
                self.domain(field, [label, module], &mut domains);
            }
        }
        [definitions, domains, schemas]
    }

    fn domain(&self, field: &Field, [label, authority]: [&str; 2], module: &mut ModuleWriter<'_>) {
        let format = values::format(field.kind);
        let plain_type = match format {
            "I" => "INTEGER",
            "R" => "REAL",
            _ => "GR-CHARS",
        };
        let before = module.records();
        let mut add = |kind, role, value: &str, meaning: &str| {
            module.row(&[label, authority, kind, format, "", role, value, meaning])
        };
        if let Some(domain) = self
            .contents
            .domains
            .iter()
            .find(|domain| Some(&domain.name) == field.domain.as_ref())
        {
            for (rank, (value, meaning)) in domain
                .codes
                .iter()
                .enumerate()
                .filter(|(_, code)| !code.0.is_empty())
            {
                match domain.form {
                    DomainForm::Coded => add("ENUMERATED", "VALUE", value, meaning),
                    DomainForm::Range => add(
                        plain_type,
                        if rank == 0 { "MIN" } else { "MAX" },
                        value,
                        meaning,
                    ),
                    DomainForm::Glob => break,
                };
            }
        }
        if module.records() == before {
            module.row(&[label, authority, plain_type, format, "", "", "", ""]);
        }
    }

    fn quality<'e>(&self, encoding: &'e Encoding) -> Vec<ModuleWriter<'e>> {
        let Precision { axes, shifts, .. } = self.precision;
        let Tally { tiled, loose, gaps } = self.tally;
        let (layers, date) = (self.contents.tables.len(), self.options.date);
        let features: usize = self
            .contents
            .tables
            .iter()
            .map(|table| table.rows.len())
            .sum();
        let heights = self.description.heights.map_or(String::new(), |(unit, _)| {
            let (unit, shift) = (unit.word(), shifts[1]);
            format!(" Heights were in {unit}, moved by at most {shift} of that, and are given in inches; their datum is the source's.")
        });
        let texts = [
            format!("Converted by Arpent on {date} from {layers} OGR layers, which the modules A0LY, A0FI and A0IT describe."),
            format!(
                "The source's accuracy was not tested. Coordinates are stored in steps of {}, which moved none by more than {}.{heights}",
                axes[0].scale, shifts[0]
            ),
            "Values are the source's, and were not tested. Text is UTF-8. A control character is written \\xHH, \
             and so is a backslash before an x. Text of nothing but spaces has one space added."
                .to_owned(),
            format!(
                "Each layer is a plane of its own. {tiled} polygons were tested to meet only along shared edges and at \
                 vertices, and are PC, with {gaps} gaps as PX. {loose} failed that test and are PG, as are any with arcs. \
                 Attribute subfields are delimited, and an empty one is null. A circular arc runs counter-clockwise as \
                 seen from above, through the point in CADR."
            ),
            format!("All {features} features of the source are present, each as one attribute record."),
        ];
        let report = |(tag, text): (&[u8; 4], String)| {
            let mut module = module(tag, "COMT", encoding);
            let inherited = self
                .source(&format!("{}_COMT", shown(tag)))
                .map(|text| format!("The source said: {text}"));
            for text in [text].iter().chain(&inherited) {
                module.row(&[&text.replace('\n', " ")]);
            }
            module
        };
        QUALITY.iter().zip(texts).map(report).collect()
    }
}

fn cross_references<'e>(data: &[ModuleWriter<'_>], encoding: &'e Encoding) -> ModuleWriter<'e> {
    let mut catalog = module(b"CATX", "NAM1 TYP1 NAM2 TYP2 COMT", encoding);
    let primary = type_name(b"ATPR");
    catalog.row(&[
        "DQLC",
        type_name(b"DQLC"),
        "A*",
        primary,
        "States how null is written",
    ]);
    for module in data {
        if let Some((attributes, is_shared)) = &module.attributes {
            let comment = if *is_shared {
                "JJ: the parts of a feature share its record"
            } else {
                "One to one"
            };
            catalog.row(&[
                &module.name,
                type_name(&module.tag),
                attributes,
                primary,
                comment,
            ]);
        }
    }
    catalog
}
