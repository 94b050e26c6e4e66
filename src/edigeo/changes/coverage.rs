//! Which sheets can be compared. A missing sheet is not a demolition.

use std::collections::{BTreeMap, BTreeSet};

use super::damage::Damage;
use super::place::{Commune, Sheet};
use super::row::Row;
use super::setting::Setting;
use super::side::{Pair, Side};
use super::survey::Survey;
use crate::diag::{Code, Finding, Message, message};
use crate::model::Bounds;

/// Why a sheet is not simply compared with its namesake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    /// Only this side has it. The other may have its ground under other names.
    Lone(Side),
    Damaged(Side),
    /// The two sides put it in different places.
    Elsewhere,
    /// `COMMUNES` leaves it out.
    Unwanted,
}

pub(super) struct Coverage {
    gaps: BTreeMap<Sheet, Gap>,
}

impl Coverage {
    pub(super) fn of(survey: &Survey, damage: &Pair<Damage>, setting: &Setting<'_>) -> Self {
        let mut gaps = BTreeMap::new();
        for &sheet in survey.sheets.old.keys().chain(survey.sheets.new.keys()) {
            if let Some(gap) = gap(sheet, survey, setting) {
                gaps.insert(sheet, gap);
            }
        }
        for side in Side::BOTH {
            let is_read = |sheet: &Sheet| {
                survey.sheets[side]
                    .get(sheet)
                    .is_some_and(|it| it.is_proved)
            };
            let known = |sheet: &Sheet| with_department(*sheet, survey);
            let lost = damage[side]
                .faulty
                .iter()
                .map(known)
                .filter(|it| !is_read(it));
            for sheet in lost.chain(damage[side].salvaged.iter().map(known)) {
                if setting.wants(sheet) {
                    gaps.insert(sheet, Gap::Damaged(side));
                }
            }
        }
        Self { gaps }
    }

    pub(super) fn gap(&self, sheet: Sheet) -> Option<Gap> {
        self.gaps.get(&sheet).copied()
    }

    /// The communes of which `COMMUNES` leaves out every sheet.
    pub(super) fn unwanted_communes(&self, survey: &Survey) -> BTreeSet<Commune> {
        let sheets = || survey.sheets.old.keys().chain(survey.sheets.new.keys());
        let mut communes: BTreeSet<Commune> = sheets().map(|sheet| sheet.commune).collect();
        for sheet in sheets().filter(|&&it| self.gap(it) != Some(Gap::Unwanted)) {
            communes.remove(&sheet.commune);
        }
        communes
    }

    /// Whether nothing is to be said of an object, since none of its sheets can be relied on.
    pub(super) fn hides(&self, row: &Row<'_>) -> bool {
        let mut gaps = row.sheets().map(|sheet| self.gap(sheet)).peekable();
        gaps.peek().is_some() && gaps.all(|gap| !matches!(gap, None | Some(Gap::Lone(_))))
    }

    /// Whether the other side would have the object, if it were still there or already there.
    pub(super) fn expects(&self, row: &Row<'_>) -> bool {
        let mut gaps = row.sheets().map(|sheet| self.gap(sheet)).peekable();
        gaps.peek().is_none() || gaps.any(|gap| gap.is_none())
    }

    /// One for each sheet. `replaced` has the lone sheets whose whole ground was found on the other side.
    pub(super) fn findings(&self, replaced: &BTreeSet<Sheet>, survey: &Survey) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (&sheet, &gap) in &self.gaps {
            let Some((code, text)) = explain(sheet, gap, replaced.contains(&sheet)) else {
                continue;
            };
            let presence = survey
                .sheets
                .new
                .get(&sheet)
                .or(survey.sheets.old.get(&sheet));
            let mut finding =
                Finding::new(code, text).near(presence.and_then(|it| it.bounds().centre()));
            finding.sheet = Some(sheet.to_string());
            findings.push(finding);
        }
        findings
    }
}

fn gap(sheet: Sheet, survey: &Survey, setting: &Setting<'_>) -> Option<Gap> {
    /// In metres. A sheet that is fitted anew moves by far less.
    const MAX_DISTANCE: f64 = 1000.0;
    if !setting.wants(sheet) {
        return Some(Gap::Unwanted);
    }
    let presence = Pair::from_fn(|side| survey.sheets[side].get(&sheet));
    let proof = Pair::from_fn(|side| presence[side].map(|it| it.is_proved));
    if let Some(side) = Side::BOTH
        .into_iter()
        .find(|&side| proof[side] > proof[side.other()])
    {
        return Some(Gap::Lone(side));
    }
    let Pair { old, new } =
        Pair::from_fn(|side| presence[side].map_or(Bounds::EMPTY, |it| it.bounds()));
    let is_apart =
        !old.is_empty() && !new.is_empty() && !setting.widened(old, MAX_DISTANCE).intersects(new);
    (is_apart && proof.old == Some(true)).then_some(Gap::Elsewhere)
}

/// A finding names a sheet as its own side did, which may be without the department.
fn with_department(sheet: Sheet, survey: &Survey) -> Sheet {
    if sheet.commune.department.is_some() {
        return sheet;
    }
    let mut known = survey.sheets.old.keys().chain(survey.sheets.new.keys());
    known.find(|it| it.id == sheet.id).copied().unwrap_or(sheet)
}

fn explain(sheet: Sheet, gap: Gap, is_replaced: bool) -> Option<(Code, Message)> {
    Some(match gap {
        Gap::Lone(side) if is_replaced => (
            Code::SHEET_REPLACED,
            message!(
                "only {plan} has sheet {sheet}, but the other has its ground, with which it is compared",
                plan = side.name(),
                sheet
            ),
        ),
        Gap::Lone(side) => (
            Code::SHEET_ON_ONE_SIDE,
            message!(
                "only {plan} has sheet {sheet}; its objects are not listed as added or removed",
                plan = side.name(),
                sheet
            ),
        ),
        Gap::Damaged(side) => (
            Code::DAMAGE_NOT_COMPARED,
            message!(
                "sheet {sheet} is damaged in {plan}, so it is not compared; arpent check says what is wrong",
                plan = side.name(),
                sheet
            ),
        ),
        Gap::Elsewhere => (
            Code::SHEET_ELSEWHERE,
            message!(
                "the two plans put sheet {sheet} in different places, so it is not compared; check their CRS and department",
                sheet
            ),
        ),
        Gap::Unwanted => return None,
    })
}
