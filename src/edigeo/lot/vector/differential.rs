//! Holds the short cut in `usual` to the general parser: both must make the same of any file.

use super::{Mode, Targets, read};
use crate::diag::Findings;
use crate::edigeo::lot::catalog::Catalog;
use crate::edigeo::lot::elements::{Elements, Kind, Link};
use crate::edigeo::lot::header::{Header, Subset};
use crate::edigeo::lot::quality::Quality;
use crate::edigeo::lot::{DictionarySlot, find_file};
use crate::edigeo::record::Source;
use crate::storage::{File, has_suffix};

/// The fuzz target: its input is the files of an exchange.
#[cfg(feature = "fuzzing")]
pub fn edigeo_parsers(data: &[u8]) {
    compare_parsers(crate::dataset::fuzzing::unbundle(data));
}

/// Panics if the two parsers differ on the first lot of an exchange.
fn compare_parsers(files: Vec<File>) {
    let source = |file: File| Source::new(file.label, file.bytes, None);
    let files: Vec<Source> = files.into_iter().map(source).collect();
    let general = Mode {
        declares_z: false,
        keeps_all_links: true,
        takes_short_cuts: false,
    };
    let quick = Mode {
        takes_short_cuts: true,
        ..general
    };
    let expected = parse(&files, general);
    let found = parse(&files, quick);
    for (expected, found) in expected.iter().zip(&found) {
        assert_eq!(expected, found);
    }
    assert_eq!(expected.len(), found.len());
}

/// All that is read, an element or a finding to a line.
fn parse(files: &[Source], mode: Mode) -> Vec<String> {
    let Some(thf) = files.iter().find(|file| has_suffix(file.name(), ".THF")) else {
        return Vec::new();
    };
    let mut findings = Findings::new(usize::MAX);
    let header = Header::read(thf, &mut findings);
    let Some(lot) = header.lots.first() else {
        return Vec::new();
    };
    let file = |subset: Option<&Subset<'_>>| find_file(files, &subset?.file);
    let slot = DictionarySlot::default();
    let dictionary = slot.fill(file(lot.dictionary.as_ref()), &mut findings);
    let mut catalog = Catalog::read(dictionary, file(lot.schema.as_ref()), &mut findings);
    let quality = Quality::read(file(lot.quality.as_ref()), &mut findings);
    let vectors: Vec<_> = lot.vectors.iter().map(Some).map(file).collect();
    let targets = Targets::new(&header, lot);
    let parsed = read(
        &vectors,
        targets,
        &mut catalog,
        &quality,
        mode,
        &mut findings,
    );
    findings.extend(parsed.remarks.into_iter().map(|remark| remark.finding));

    let mut lines = describe(&parsed.elements);
    lines.extend(findings.finish().iter().map(|it| format!("{it:?}")));
    lines
}

fn describe(elements: &Elements<'_>) -> Vec<String> {
    let values = |range| -> Vec<_> {
        let values = elements.values_in(range).iter();
        values
            .map(|it| (it.attribute, it.offset, it.value))
            .collect()
    };
    let members = |link: &Link<'_>| -> Vec<_> {
        let members = elements.members_of(link).iter();
        members
            .map(|it| (it.offset, it.is_reversed, it.target))
            .collect()
    };
    let mut lines = vec![format!("{:?}", (elements.has_z, &elements.is_complete))];
    for (kind, primitives) in [
        (Kind::Node, &elements.nodes),
        (Kind::Arc, &elements.arcs),
        (Kind::Face, &elements.faces),
    ] {
        for it in primitives {
            let head = (kind, it.id, it.place.offset, it.subset);
            lines.push(format!(
                "{head:?} {} {:?}",
                it.style,
                elements.vertices_of(it)
            ));
        }
    }
    for it in &elements.objects {
        let head = (it.id, it.key, it.place.offset, it.subset, it.class);
        lines.push(format!("{head:?} {:?} {:?}", it.dates, values(&it.values)));
    }
    for it in &elements.links {
        let head = (it.id, it.place.offset, it.relation);
        lines.push(format!(
            "{head:?} {:?} {:?}",
            members(it),
            values(&it.values)
        ));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::testing::{village, village_with};

    /// A few descriptors from anywhere in a file, with up to three lines damaged.
    fn damaged_excerpt(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
        const LINES: usize = 120;
        const BYTES: &[u8] = b"0129 ;:+-.eEPMTCS\0\r\n\xe9";
        let all: Vec<&[u8]> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
        let start = random.usize(2..all.len() - 2);
        let excerpt = all[start..].iter().take(LINES);
        let mut lines: Vec<Vec<u8>> = excerpt.map(|line| line.to_vec()).collect();
        for _ in 0..random.usize(..4) {
            let index = random.usize(..lines.len());
            let other = lines[random.usize(..lines.len())].clone();
            let line = &mut lines[index];
            match random.u8(..6) {
                0 => line.clear(),
                1 => line.extend(other),
                2 => *line = other,
                _ if line.is_empty() => {}
                _ => {
                    let position = random.usize(..line.len());
                    line[position] = BYTES[random.usize(..BYTES.len())];
                }
            }
        }
        [all[..2].concat(), lines.concat(), b"EOMT 00:\r\n".to_vec()].concat()
    }

    fn with_lf(mut files: Vec<File>) -> Vec<File> {
        for file in &mut files {
            file.bytes.retain(|&byte| byte != b'\r');
        }
        files
    }

    #[test]
    fn both_parsers_read_the_village_alike() {
        compare_parsers(village());
        compare_parsers(with_lf(village()));
    }

    /// Only the short cut leaves out the links between arcs and nodes.
    #[test]
    fn the_short_cut_takes_the_links_of_the_village() {
        assert_takes_links(village());
        assert_takes_links(with_lf(village()));
    }

    #[test]
    fn the_short_cut_goes_on_after_a_line_that_was_mended() {
        let padded = || village_with("T1.VEC", "RTYSA03:PNO", "ATCSN01:0", "ATCSN01:0  ");
        assert_takes_links(padded());
        assert_takes_links(with_lf(padded()));
    }

    fn assert_takes_links(files: Vec<File>) {
        let source = |file: File| Source::new(file.label, file.bytes, None);
        let files: Vec<Source> = files.into_iter().map(source).collect();
        let node_links = |takes_short_cuts| {
            let mode = Mode {
                declares_z: false,
                keeps_all_links: false,
                takes_short_cuts,
            };
            let has_both =
                |line: &&String| line.contains("kind: Arc") && line.contains("kind: Node");
            parse(&files, mode).iter().filter(has_both).count()
        };
        assert!(node_links(false) > 100);
        // The last descriptor of a file is left to the general parser.
        assert!(node_links(true) <= files.len());
    }

    #[test]
    fn both_parsers_read_damaged_files_alike() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let mut files = village();
            if random.bool() {
                files = with_lf(files);
            }
            for file in files.iter_mut().filter(|file| file.label.ends_with(".VEC")) {
                file.bytes = damaged_excerpt(&file.bytes, &mut random);
            }
            compare_parsers(files);
        }
    }

    /// Parcels whose `TEX` is these three bytes.
    fn parcels(text: &[u8; 3]) -> Vec<u8> {
        let head = "RTYSA03:FEA\r\nRIDSA01:A\r\nSCPCP27:EDAB01;SeSD;OBJ;PARCELLE_id\r\n\
                    CM1CC00:\r\nCM2CC00:\r\nREFCC00:\r\nATCSN01:1\r\n\
                    ATPCP22:EDAB01;SeSD;ATT;TEX_id\r\nATVST03:";
        [head.as_bytes(), text, b"\r\nQACSN01:0\r\n"]
            .concat()
            .repeat(4)
    }

    #[test]
    fn a_repeated_value_is_read_anew_in_another_character_set() {
        let utf8 = parcels(b"\xc3\xa9t");
        let latin = [&utf8[..], &parcels(b"\xe9t\xe9")].concat();
        let braces = parcels(b"pr{");
        let turns_french = [&braces[..], b"CSET 10:646-FRANCE\r\n", &braces].concat();
        let mut files = village();
        for (suffix, body) in [
            ("T1.VEC", utf8),
            ("T2.VEC", latin),
            ("S1.VEC", turns_french),
        ] {
            let file = files.iter_mut().find(|file| file.label.ends_with(suffix));
            file.unwrap().bytes = [b"BOMT 01:A\r\n", &body[..], b"EOMT 00:\r\n"].concat();
        }
        compare_parsers(files);
    }
}
