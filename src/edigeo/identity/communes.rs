//! The departments that have a commune of a given number and name.
//!
//! `scripts/derive_communes.py` derives the table from INSEE's Code officiel géographique of 2026
//! (Licence Ouverte). It has present, delegated and associated communes, and municipal arrondissements.

use crate::edigeo::ids::Department;

/// Sorted entries: the CRC-32 of a number and a reduced name, high byte first, and then a department.
static TABLE: &[[u8; 5]] = include_bytes!("communes.bin").as_chunks().0;

/// Nearly always one or none. `name` is what [`reduced`] gives.
pub(super) fn departments_with(number: &str, name: &str) -> Vec<Department> {
    let key = crc32fast::hash([number, name].concat().as_bytes()).to_be_bytes();
    let first = TABLE.partition_point(|entry| entry[..4] < key[..]);
    TABLE[first..]
        .iter()
        .take_while(|entry| entry[..4] == key)
        .filter_map(|entry| match entry[4] {
            201 => Department::from_code("2A"),
            202 => Department::from_code("2B"),
            number => Department::from_code(&format!("{number:02}")),
        })
        .collect()
}

/// What is left of a name however it is spelt. Lots write `ST`, move or drop the article, and have
/// `PARIS 03` for `Paris 3e Arrondissement`.
pub(super) fn reduced(name: &str) -> String {
    let letters: String = name
        .to_uppercase()
        .replace('Œ', "OE")
        .chars()
        .map(without_accent)
        .collect();
    letters
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .map(|word| match word {
            "L" | "LA" | "LE" | "LES" | "ARRONDISSEMENT" => "",
            "SAINT" => "ST",
            "SAINTE" => "STE",
            _ if word.starts_with(|letter: char| letter.is_ascii_digit()) => "",
            _ => word,
        })
        .collect()
}

fn without_accent(capital: char) -> char {
    match capital {
        'À' | 'Â' | 'Ä' => 'A',
        'Ç' => 'C',
        'É' | 'È' | 'Ê' | 'Ë' => 'E',
        'Î' | 'Ï' => 'I',
        'Ô' | 'Ö' => 'O',
        'Ù' | 'Û' | 'Ü' => 'U',
        'Ÿ' => 'Y',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn departments(number: &str, name: &str) -> String {
        let found = departments_with(number, &reduced(name));
        let codes: Vec<&str> = found.iter().map(Department::as_str).collect();
        codes.join(" ")
    }

    #[test]
    fn a_number_and_a_name_give_the_department_however_the_name_is_spelt() {
        for (number, name, department) in [
            ("354", "LUXIOL", "25"),
            ("001", "ABERGEMENT-CLEMENCIAT (L')", "01"),
            ("001", "L'Abergement-Clémenciat", "01"),
            ("288", "ST MALO", "35"),
            ("103", "PARIS 03", "75"),
            ("208", "MARSEILLE 8EME", "13"),
            ("383", "LYON 3ÈME", "69"),
            ("004", "AJACCIO", "2A"),
            ("033", "BASTIA", "2B"),
            ("411", "SAINT-DENIS", "97"),
            ("378", "MARCQ-EN-BARŒUL", "59"),
            ("355", "LUXIOL", ""),
            ("354", "", ""),
        ] {
            assert_eq!(departments(number, name), department, "{name}");
        }
    }
}
