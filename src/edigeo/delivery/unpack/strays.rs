//! Files of a lot that no THF names.

use std::collections::BTreeMap;

use crate::diag::{Code, Finding, Severity, message};
use crate::edigeo::record::announced_name;
use crate::storage::archive::SNIFF_BYTES;
use crate::storage::{has_suffix, split_folder};

pub(super) struct Stray<'l> {
    label: &'l str,
}

impl<'l> Stray<'l> {
    /// `None` for a file that only shares an extension with ours, such as a spelling dictionary.
    pub(super) fn of(label: &'l str, bytes: &[u8]) -> Option<Self> {
        let head = &bytes[..bytes.len().min(SNIFF_BYTES)];
        let has_usual_name = ["S1.VEC", "T1.VEC", "T2.VEC", "T3.VEC"]
            .iter()
            .any(|end| has_suffix(label, end));
        (has_usual_name || announced_name(head).is_some()).then_some(Self { label })
    }

    /// The folder, and the name of the lot, which is the first six characters of its files' names.
    fn lot(&self) -> (&'l str, String) {
        let (folder, name) = split_folder(self.label);
        (
            folder,
            name.chars()
                .take(6)
                .collect::<String>()
                .to_ascii_uppercase(),
        )
    }

    fn holds_objects(&self) -> bool {
        has_suffix(self.label, ".VEC")
    }

    fn finding(&self) -> Finding {
        let finding = |message| Finding::new(Code::NO_EXCHANGE, message).in_file(self.label);
        if self.holds_objects() {
            finding(message!(
                "no THF file names this file, so its objects are not read; restore the THF"
            ))
            .into_damage()
        } else {
            finding(message!(
                "no THF file names this file, which is left over from a lot that is not here"
            ))
            .with_severity(Severity::Warning)
        }
    }
}

/// One finding for each lot.
pub(super) fn findings<'l>(strays: impl Iterator<Item = Stray<'l>>) -> Vec<Finding> {
    let mut lots: BTreeMap<_, Vec<Stray<'_>>> = BTreeMap::new();
    for stray in strays {
        lots.entry(stray.lot()).or_default().push(stray);
    }
    let worst = lots
        .values()
        .filter_map(|strays| strays.iter().min_by_key(|stray| !stray.holds_objects()));
    worst.map(Stray::finding).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lot_is_told_once_and_namesakes_are_left_alone() {
        let ours = b"BOMT 12:EDAB01SE.GEN\r\n".as_slice();
        let files = [
            ("a/EDAB01SE.GEN", ours),
            ("a/EDAB01T1.VEC", b""),
            ("a/EDAB01T2.VEC", ours),
            ("b/EDAB01SE.QAL", ours),
            ("fr_FR.dic", b"81233\n"),
            ("words.vec", b"2000 300\n"),
        ];
        let told = findings(
            files
                .iter()
                .filter_map(|(label, bytes)| Stray::of(label, bytes)),
        );
        let told: Vec<_> = told
            .iter()
            .map(|finding| (finding.file().unwrap(), finding.is_damage))
            .collect();
        assert_eq!(told, [("a/EDAB01T1.VEC", true), ("b/EDAB01SE.QAL", false)]);
    }
}
