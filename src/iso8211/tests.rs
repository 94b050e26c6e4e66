use super::*;

const FIRST: &[u8] = b"001842L   0600057   22040000150000012815PNTS4943SADR3592\x1e\
0000;&ROADNP01\x1e0100;&DDF RECORD IDENTIFIER\x1e\
1600;&POINT-NODE\x1fMODN!RCID!OBRP\x1f(A(4),I(6),A(2))\x1e1600;&SPATIAL ADDRESS\x1fX!Y\x1f(2B(32))\x1e";

fn points(leader: u8, xs: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = FIRST.to_vec();
    for (index, x) in xs.iter().enumerate() {
        if index == 0 || leader == b'D' {
            bytes.extend(
                [
                    b"00078 ",
                    &[leader][..],
                    b"     00049   220400010700PNTS1307SADR0920\x1e",
                ]
                .concat(),
            );
        }
        bytes.extend(format!("{0:6}\x1eNP01{0:6}NP\x1e", index + 1).bytes());
        bytes.extend([x, &b"\x1e\x1f\x1e\x1f\x1e"[..]].concat());
    }
    bytes
}

fn read(bytes: &[u8]) -> (Vec<i64>, Vec<(u32, Problem)>) {
    let file = File::parse(bytes, 100).unwrap();
    let xs = file
        .records()
        .map(|record| record.get("X").unwrap().integer().unwrap());
    (
        xs.collect(),
        file.faults
            .iter()
            .map(|fault| (fault.record, fault.problem))
            .collect(),
    )
}

fn values(labels: &str, formats: &str, data: &[u8]) -> Vec<String> {
    let definition = Definition::parse(
        *b"TEST",
        format!("\x1f{labels}\x1f{formats}").as_bytes(),
        99,
    )
    .unwrap();
    let show = |subfield: Subfield<'_>| match subfield.number(Number::Signed) {
        Some(number) if subfield.format.kind != Kind::Text => number.real().to_string(),
        _ => String::from_utf8_lossy(subfield.bytes).into_owned(),
    };
    Field {
        definition: &definition,
        data,
    }
    .subfields()
    .map(show)
    .collect()
}

#[test]
fn reused_leaders_and_padding() {
    for leader in *b"DR" {
        let bytes = [points(leader, &[[0, 0, 0, 1], [0xff; 4]]), vec![b'^'; 300]].concat();
        assert_eq!(read(&bytes), (vec![1, -1], vec![]));
    }
}

#[test]
fn a_converted_line_end_costs_its_record_and_is_named() {
    for leader in *b"DR" {
        let clean = points(leader, &[[0, 0, 0, 1], [0, 0, b'\r', b'\n'], [0, 0, 0, 3]]);
        let at = clean.iter().position(|&byte| byte == b'\r').unwrap();
        for converted in [&b"\n"[..], b"\r\r\n"] {
            let bytes = [&clean[..at], converted, &clean[at + 2..]].concat();
            assert_eq!(read(&bytes), (vec![1, 3], vec![(2, Problem::LineEnds)]));
        }
    }
}

#[test]
fn a_cut_inside_a_record_is_a_fault() {
    let bytes = points(b'D', &[[0; 4]]);
    for end in FIRST.len() + 1..bytes.len() {
        assert_eq!(
            read(&bytes[..end]),
            (vec![], vec![(1, Problem::Cut)]),
            "{end}"
        );
    }
}

#[test]
fn every_format() {
    assert_eq!(
        values("A!B!C!D", "(A(2), I(3),A,R)", b"ab -7text\x1f1.5"),
        ["ab", "-7", "text", "1.5"]
    );
    assert_eq!(
        values("A!B!C", "(S,X(2),C(2),A(,))", b"1.5E+02\x1f..01x,"),
        ["150", "01", "x"]
    );
    assert_eq!(
        values("A!B", "(b12,b24)", b"\x01\x02\xfe\xff\xff\xff"),
        ["513", "-2"]
    );
    assert_eq!(
        values("P!Q*X!Y", "(2(2B(8)))", b"\x01\x02\x03\xff"),
        ["1", "2", "3", "-1"]
    );
    assert_eq!(values("A!B", "", b"x\x1f"), ["x", ""]);
}

#[test]
fn a_bad_format_takes_the_rest_and_a_surplus_is_ignored() {
    assert_eq!(
        values("M!R!O", "(A(4),I(6),2(4))", b"LE01     1LE"),
        ["LE01", "1", "LE"]
    );
    assert_eq!(
        values("A!B", "(A,I,z)", b"a\x1f1\x1fb\x1f2"),
        ["a", "1", "b", "2"]
    );
}

#[test]
fn repeat_counts_are_bounded() {
    for formats in ["(101A)", "(9(9(9A)))", "(99999999999999999999999(2A))"] {
        assert!(
            format::expand(formats.as_bytes(), 100).is_none(),
            "{formats}"
        );
    }
    assert!(
        format::expand(b"(99999999999())", 100)
            .unwrap()
            .formats
            .is_empty()
    );
}

fn written(texts: &[&str]) -> write::Written {
    let field = Description {
        tag: *b"TEXT",
        name: "TEXT",
        labels: "T".into(),
        formats: "(A)".into(),
    };
    let mut writer = Writer::new("LONG", &[field], 50);
    for text in texts {
        writer.record();
        writer.field(*b"TEXT").extend(text.bytes());
    }
    writer.finish()
}

#[test]
fn an_oversize_record_comes_back() {
    let bytes = written(&[&"x".repeat(200_000), "abc"]).bytes;
    assert!(memchr::memmem::find(&bytes, b"00000 D").is_some());
    let file = File::parse(&bytes, 9).unwrap();
    let lengths = file.records().map(|it| it.get("T").unwrap().bytes.len());
    assert!(lengths.eq([200_000, 3]));
}

#[test]
fn the_first_field_above_the_limit_is_noted() {
    let [fits, long] = [49, 50].map(|length| "x".repeat(length));
    assert_eq!(written(&[&fits]).first_overlong, None);
    assert_eq!(written(&[&fits, &long, &long]).first_overlong, Some(2));
}

#[test]
fn only_text_beyond_ascii_declares_utf_8() {
    assert_eq!(&written(&["ete"]).bytes[CHARACTER_SET], b"   ");
    assert_eq!(&written(&["été"]).bytes[CHARACTER_SET], b"%/G");
}
