//! The `FINDINGS` layer, with the fields that every layer of a plan has.

use crate::dataset::findings;
use crate::diag::Finding;
use crate::edigeo::fields::{INSEE_CODE, SHEET_IDS};
use crate::edigeo::ids::NationalSheetId;
use crate::model::{Crs, Field, Table};

pub(crate) fn findings_table(findings: &[Finding], crs: Option<Crs>) -> Table {
    let mut table = findings::table(findings, crs);
    let sheets = table.schema.push(Field::text(SHEET_IDS));
    let commune = table.schema.push(Field::text(INSEE_CODE));
    for (row, finding) in findings.iter().enumerate() {
        let sheet = finding.sheet.as_deref();
        table.rows.set(row, sheets, sheet);
        if let Some(id) = sheet.and_then(NationalSheetId::parse) {
            table.rows.set(row, commune, id.insee_code().as_str());
        }
    }
    table
}
