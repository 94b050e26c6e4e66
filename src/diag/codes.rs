//! Every finding code. `docs/findings.md` explains them, and a test holds it to this list.
//!
//! `S`, `G`, `C`, `T` and `E` are those of Annex 2 of the PCI standard. The others are Arpent's own.

use super::Severity;

/// A kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    pub id: &'static str,
    /// The usual severity; a finding may differ where its case is milder or worse.
    pub severity: Severity,
    pub title: &'static str,
}

macro_rules! codes {
    ($($id:ident $severity:ident $title:literal)*) => {
        $(#[doc = $title]
        pub const $id: Code = Code { id: stringify!($id), severity: Severity::$severity, title: $title };)*
        pub const ALL: &[Code] = &[$($id),*];
    };
}

codes! {
    A001 Error "Limit exceeded"
    A002 Info "Findings not kept"
    A003 Error "Unreadable file or archive"
    A004 Error "Archive without an exchange"
    A005 Warning "Sheet given twice"
    A006 Warning "One id for two objects"
    A007 Warning "Sheets disagree on a layer's type"
    A008 Error "Object that contains itself"
    A009 Info "Copies of an object differ"
    A010 Warning "Unknown character set"
    A011 Warning "Label without text"
    A012 Warning "Data that no layer shows"

    C005 Error "Control points"
    C010 Error "Unit other than the metre"
    C025 Info "Arc type that the PCI forbids"

    E001 Error "Inconsistent THF"
    E004 Error "Unreadable file"
    E007 Error "Descriptor ignored"

    G005 Error "File cut short"
    G006 Error "Misplaced descriptor"
    G007 Error "Exchange without a lot"
    G011 Error "Wrong number of lots"
    G014 Error "Lot without a subset"
    G015 Error "Missing file"
    G017 Error "File or lot listed twice"
    G018 Error "Id used twice"
    G019 Error "Unexpected or missing record"
    G026 Warning "Unknown coordinate reference"
    G027 Error "Wrong number of coordinates"
    G050 Error "Reference absent from the DIC"
    G054 Error "Attribute absent from the SCD"
    G055 Warning "Reference absent from the QAL"
    G065 Error "Reference absent from the SCD"
    G072 Error "Object tied to the wrong kind of primitive"
    G081 Error "Unknown arc type"
    G082 Error "Wrong number of points in an arc"
    G085 Error "Value that does not fit its attribute's type"
    G086 Warning "Attribute that the object's class lacks"
    G092 Error "Link to a missing element"
    G093 Error "Link between the wrong kinds of element"

    S001 Error "Line that is not a record"
    S002 Warning "Wrong declared length"
    S004 Error "Invalid value"

    T002 Error "Object without geometry or without a required link"
    T014 Error "Open face"
    T015 Warning "Boundary that crosses itself"
    T016 Error "Face without area"
    T019 Error "Face without arcs"
    T020 Warning "Spike or loop without area"
    T026 Error "Face too complex"
}
