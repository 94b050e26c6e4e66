//! Works out which sheet of which commune a lot is (§7.10). No record names the department.

mod communes;

use super::fields::IDU;
use super::file_names::{components, department_in, sheets_in};
use super::ids::{Department, SheetId, SheetPrefix};
use super::lot::Lot;
use super::standard::{COMMUNE, PARCEL, SECTION, SHEET};
use crate::diag::{Code, Finding, Findings, message};

#[derive(Clone, Debug, Default)]
pub(crate) struct Identity {
    pub department: Option<Department>,
    /// Whether an option or a name gave the department, and not only the list of communes.
    pub is_department_stated: bool,
    /// The three digits of the commune within its department.
    pub commune: Option<String>,
    /// Reduced to what does not vary with its spelling.
    pub commune_name: Option<String>,
    /// The sheets that the lot holds, sorted. Nearly always one.
    pub sheets: Vec<SheetId>,
    /// The `FEUILLE` of the lot: of several sheets, the one that it is named after, or else the first.
    pub sheet: Option<String>,
    /// What every UID starts with: the lots that share it may share objects.
    pub scope: String,
}

impl Identity {
    /// `path` is that of the THF, through any archives. `given` is the option `DEPARTEMENT`.
    pub(crate) fn of(
        lot: &Lot<'_>,
        path: &str,
        given: Option<Department>,
        findings: &mut Findings,
    ) -> Self {
        let mut sheets: Vec<SheetId> = idus(lot, SHEET).filter_map(SheetId::parse).collect();
        let own = sheets
            .iter()
            .copied()
            .min_by_key(|sheet| !is_named_after(lot, *sheet));
        let Some(commune) = commune_number(lot, own) else {
            let identity = Self {
                department: given,
                scope: lot.header.name.to_owned(),
                ..Self::default()
            };
            return identity.holding(sheets, own);
        };

        let written_name = lot
            .objects_of(COMMUNE)
            .find_map(|(_, object)| lot.value(object, "TEX2").text())
            .map_or("", str::trim);
        let name = communes::reduced(written_name);
        let named = components(path)
            .flat_map(sheets_in)
            .find(|named| named.sheet.section().commune() == commune);
        let listed = communes::departments_with(&commune, &name);
        let stated = given
            .or(named.map(|named| named.department))
            .or_else(|| department_in_path(lot, path, &commune, &listed, findings));
        let department = match listed[..] {
            [only] if stated.is_none() => Some(only),
            _ => stated,
        };
        let own = own
            .or_else(|| sheet_in_thf_name(&commune, lot.header.place.source.name()))
            .or(named.map(|named| named.sheet));
        if sheets.is_empty() {
            sheets = own.into_iter().collect();
        }
        let identity = Self {
            department,
            is_department_stated: stated.is_some(),
            scope: scope(department, &commune, written_name),
            commune: Some(commune),
            commune_name: (!name.is_empty()).then_some(name),
            ..Self::default()
        };
        identity.holding(sheets, own)
    }

    /// The same identity, for a lot that holds these sheets and goes by the name of `own`.
    pub(crate) fn holding(mut self, mut sheets: Vec<SheetId>, own: Option<SheetId>) -> Self {
        sheets.sort_unstable();
        sheets.dedup();
        self.sheet = own.map(|sheet| self.national(sheet.as_str()));
        self.sheets = sheets;
        self
    }

    /// The same identity, once another lot of its commune has told the department.
    pub(crate) fn in_department(self, department: Department) -> Self {
        let old_code = self.department_code().len();
        Self {
            department: Some(department),
            scope: scope(Some(department), self.commune.as_deref().unwrap_or(""), ""),
            sheet: self
                .sheet
                .map(|sheet| format!("{department}{}", &sheet[old_code..])),
            ..self
        }
    }

    /// Whether the id of one of its sheets can start so. An unknown department may be any.
    pub(crate) fn may_start_with(&self, prefix: &SheetPrefix) -> bool {
        let may_match = |idu: &str| prefix.may_match(self.department, idu);
        if self.sheets.is_empty() {
            return self.commune.as_deref().is_some_and(may_match);
        }
        self.sheets.iter().any(|sheet| may_match(sheet.as_str()))
    }

    /// The pieces of the UID of the object with this key.
    pub(crate) fn uid<'b>(&'b self, key: &'b str) -> [&'b str; 3] {
        [&self.scope, ":", key]
    }

    /// Empty where the department is unknown.
    pub(crate) fn department_code(&self) -> &str {
        self.department.as_ref().map_or("", Department::as_str)
    }

    /// An IDU with the department in front, if that is known.
    pub(crate) fn national(&self, idu: &str) -> String {
        [self.department_code(), idu.trim()].concat()
    }
}

fn idus<'l>(lot: &'l Lot<'_>, class: &'static str) -> impl Iterator<Item = &'l str> {
    lot.objects_of(class)
        .filter_map(|(_, object)| lot.value(object, IDU).text())
        .map(str::trim)
}

/// The lot `EDAB01` is named after sheet `354000AB01`.
fn is_named_after(lot: &Lot<'_>, sheet: SheetId) -> bool {
    lot.header
        .name
        .strip_suffix(sheet.subdivision())
        .is_some_and(|start| start.ends_with(sheet.section().letters()))
}

fn commune_number(lot: &Lot<'_>, sheet: Option<SheetId>) -> Option<String> {
    let of_objects = [PARCEL, COMMUNE, SECTION]
        .into_iter()
        .flat_map(|class| idus(lot, class));
    sheet
        .iter()
        .map(SheetId::as_str)
        .chain(of_objects)
        .filter_map(|idu| idu.get(..3))
        .find(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
        .map(str::to_owned)
}

/// From a name like `dep25`, which may cover a neighbour's communes too. `listed` is what INSEE's list gives.
fn department_in_path(
    lot: &Lot<'_>,
    path: &str,
    number: &str,
    listed: &[Department],
    findings: &mut Findings,
) -> Option<Department> {
    let (department, file) =
        components(path).find_map(|name| Some((department_in(name, number)?, name)))?;
    if let Some(other) = listed.first()
        && !listed.contains(&department)
    {
        let message = message!(
            "the name {file} gives the department {department}, but INSEE lists this commune as {other}{number}; if so, set DEPARTEMENT={other}",
            file,
            department,
            other,
            number
        );
        let finding = Finding::new(Code::DOUBTFUL_DEPARTMENT, message);
        findings.push(finding.in_file(&lot.header.place.source.label));
    }
    Some(department)
}

/// Without a department, the commune's name keeps apart two communes with one number.
fn scope(department: Option<Department>, number: &str, name: &str) -> String {
    match department {
        Some(department) => format!("{department}{number}"),
        None => format!("{number}-{:04x}", crc32fast::hash(name.as_bytes()) & 0xffff),
    }
}

/// `E000AB01.THF` gives the end of the sheet's IDU (§2.1).
fn sheet_in_thf_name(commune: &str, name: &str) -> Option<SheetId> {
    let name = name.to_ascii_uppercase();
    let end = name.strip_prefix('E')?.strip_suffix(".THF")?;
    SheetId::parse(&format!("{commune}{end}")).filter(SheetId::is_well_formed)
}
