use super::lines::Lines;
use super::*;
use crate::diag::Findings;

/// The text of every record of a file with this body, and the codes of its findings.
fn read(body: &[u8]) -> (Vec<String>, Vec<&'static str>) {
    let file = [
        b"BOMT 05:A.VEC\r\nCSET 03:IRV\r\nRTYSA03:FEA\r\nRIDSA01:A\r\n",
        body,
        b"\r\nEOMT 00:\r\n",
        &[b' '; 99],
    ]
    .concat();
    let source = Source::new("A.VEC".into(), file, None);
    let mut descriptors = Descriptors::new(&source);
    let mut findings = Findings::new(9);
    let mut values = Vec::new();
    while let Some(descriptor) = descriptors.next(&mut findings) {
        values.extend(
            descriptor
                .records
                .iter()
                .map(|record| source.text(record).to_owned()),
        );
    }
    (
        values,
        findings
            .finish()
            .iter()
            .map(|finding| finding.code.id)
            .collect(),
    )
}

#[track_caller]
fn expect(body: &[u8], values: &[&str], codes: &[&str]) {
    let found = read(body);
    assert_eq!(
        (
            found.0.iter().map(String::as_str).collect::<Vec<_>>(),
            found.1
        ),
        (values.to_vec(), codes.to_vec())
    );
}

#[test]
fn lines_agree_with_a_plain_split() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in 0..400 {
        let text: Vec<u8> = (0..length)
            .map(|_| b"\r\n\ta"[random.usize(..4 + length % 90).min(3)])
            .collect();
        let expected = text
            .split(|byte| b"\r\n".contains(byte))
            .filter(|line| !line.is_empty());
        assert!(
            Lines::new(&text)
                .map(|(at, line)| &text[at..at + line.len()])
                .eq(expected)
        );
    }
}

#[test]
fn continuations_are_joined() {
    expect(
        b"ATVST03:Che\r\nNEXT 04:min \r\nNEXT 04:vert\r\nATVSA01:x",
        &["Chemin vert", "x"],
        &[],
    );
}

#[test]
fn a_text_record_sets_the_charset_of_one_value() {
    expect(
        b"TEXT 06:8859-2\r\nATVST01:\xb3\r\nATVST01:\xb3",
        &["ł", "³"],
        &[],
    );
    expect(b"TEXT 10:646-FRANCE\r\nATVST07:@ l'{t{", &["à l'été"], &[]);
    expect(
        b"TEXT 06:8859-5\r\nATVST01:\xb6\r\nTEXT 06:8859-7\r\nATVST01:\xd9",
        &["Ж", "Ω"],
        &[],
    );
    expect(b"TEXT 03:JEC\r\nATVST02:\xe9\x9c", &["éœ"], &["A010"]);
}

#[test]
fn an_editors_changes_are_undone() {
    expect("TEXT 06:8859-1\r\nATVST04:été ".as_bytes(), &["été "], &[]);
    expect("ATVST05:été".as_bytes(), &["été"], &[]);
    expect(b"ATVST02:a    \r\n  \r\nATVSA02:01\t", &["a ", "01"], &[]);
    expect(b"ATVST04:Rue\r\nNEXT 05:Haute", &["Rue Haute"], &["S002"]);
}

#[test]
fn a_length_that_lies_cannot_swallow_the_next_line() {
    expect(b"ATVSA13:01\r\nQACSN01:0", &["01", "0"], &["S002"]);
}

#[test]
fn garbage_and_a_lost_header_are_damage() {
    expect(b"hello", &[], &["S001"]);
    expect(b"ATVST02:a\0\0\0\0b", &[], &["S001"]);
    expect(b"QACSN01:0\r\nRIDSA01:B\r\nATVSA01:x", &["0"], &["E007"]);
}

#[test]
fn coordinates_are_exact_and_finite() {
    let parse = |value: &str| {
        let charset = Charset::LATIN;
        Record {
            value: value.as_bytes(),
            offset: 0,
            header: b"CORCC00:",
            charset,
        }
        .coordinates()
    };
    assert_eq!(
        parse("+653665.12;+6861929.;"),
        Some((Vertex::new(653_665.12, 6_861_929.0), false))
    );
    assert_eq!(
        parse("-1;2.5E1;+0.1"),
        Some((
            Vertex {
                x: -1.0,
                y: 25.0,
                z: 0.1
            },
            true
        ))
    );
    for wrong in [
        "", "1;", "nan;1;", "1;inf;", "1;1e300;", "1,5;2,5;", "1;2;3;4;",
    ] {
        assert_eq!(parse(wrong), None, "{wrong}");
    }
}
