//! The coordinate systems that a GEO file can name, and where on Earth each is used.

use crate::model::Bounds;

#[derive(Debug, PartialEq)]
pub(crate) struct System {
    pub epsg: u32,
    /// Its REL codes: the standard's own spelling first, and then IGN's.
    references: &'static [&'static str],
    /// The west, south, east and north of its territory, in kilometres and with a wide margin.
    territory: [i32; 4],
    pub usage: Usage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Mainland,
    Overseas,
}

const fn mainland(epsg: u32, references: &'static [&'static str], territory: [i32; 4]) -> System {
    System {
        epsg,
        references,
        territory,
        usage: Usage::Mainland,
    }
}

const fn overseas(epsg: u32, references: &'static [&'static str], territory: [i32; 4]) -> System {
    System {
        usage: Usage::Overseas,
        ..mainland(epsg, references, territory)
    }
}

/// The zones' origins are 1,000 km apart, so each has room for a plan from a zone nearby.
const fn conic_zone(zone: u32, references: &'static [&'static str]) -> System {
    let origin = (zone as i32 - 41) * 1000 + 200;
    let territory = [1050, origin - 450, 2300, origin + 450];
    mainland(3900 + zone, references, territory)
}

const GUADELOUPE: [i32; 4] = [470, 1720, 750, 2030];
const MARTINIQUE: [i32; 4] = [670, 1570, 760, 1670];
const ANTILLES: [i32; 4] = [470, 1570, 760, 2030];
const GUIANA: [i32; 4] = [50, 200, 480, 680];
const WEST_GUIANA: [i32; 4] = [720, 200, 1150, 680];
const MAYOTTE: [i32; 4] = [480, 8540, 560, 8620];
const SAINT_PIERRE: [i32; 4] = [520, 5160, 590, 5240];

const IN_ANNEX_1: &[System] = &[
    mainland(2154, &["LAMB93", "RGF93LAMB93"], [80, 6020, 1270, 7130]),
    conic_zone(42, &["RGF93CC42"]),
    conic_zone(43, &["RGF93CC43"]),
    conic_zone(44, &["RGF93CC44"]),
    conic_zone(45, &["RGF93CC45"]),
    conic_zone(46, &["RGF93CC46"]),
    conic_zone(47, &["RGF93CC47"]),
    conic_zone(48, &["RGF93CC48"]),
    conic_zone(49, &["RGF93CC49"]),
    conic_zone(50, &["RGF93CC50"]),
    overseas(2970, &["GUAD48UTM20", "GUADANNUTM20"], GUADELOUPE),
    overseas(2973, &["MART38UTM20", "MARTFDUTM20"], MARTINIQUE),
    overseas(2972, &["RGF95UTM22", "RGFG95UTM22", "UTM22RGFG95"], GUIANA),
    overseas(
        2975,
        &["RGR92UTM", "RGR92UTM40", "RGR92UTM40S"],
        [290, 7610, 410, 7720],
    ),
];

/// In lots that were published before Annex 1, or since.
const OTHERS: &[System] = &[
    mainland(27561, &["LAMB1"], [20, -100, 1100, 450]),
    mainland(27562, &["LAMB2"], [20, -100, 1100, 500]),
    mainland(27563, &["LAMB3"], [200, -50, 1100, 500]),
    mainland(27564, &["LAMB4"], [480, 50, 650, 330]),
    mainland(27571, &["LAMB1C"], [20, 900, 1100, 1450]),
    mainland(27572, &["LAMB2C", "LAMBE"], [20, 1580, 1230, 2720]),
    mainland(27573, &["LAMB3C"], [200, 2950, 1100, 3500]),
    mainland(27574, &["LAMB4C"], [480, 4050, 650, 4330]),
    overseas(5490, &["RGAF09UTM20"], ANTILLES),
    overseas(
        2969,
        &["GUADFM49U20", "GUADFMUTM20"],
        [470, 1960, 540, 2030],
    ),
    overseas(32620, &["WGS84UTM20"], ANTILLES),
    overseas(
        4559,
        &["RRAFUTM20", "UTM20W84GUAD", "UTM20W84MART"],
        ANTILLES,
    ),
    overseas(2971, &["CSG67UTM22"], GUIANA),
    overseas(3313, &["RGFG95UTM21", "UTM21RGFG95"], WEST_GUIANA),
    overseas(3312, &["CSG67UTM21"], WEST_GUIANA),
    overseas(3727, &["REUN47GAUSSL", "REUN49GAUSSL"], [110, 0, 220, 100]),
    overseas(4471, &["RGM04", "RGM04UTM38S"], MAYOTTE),
    overseas(2980, &["MAYO50UTM38S"], MAYOTTE),
    overseas(5879, &["CAD97UTM38S"], MAYOTTE),
    overseas(4467, &["RGSPM06U21"], SAINT_PIERRE),
    overseas(2987, &["STPM50UTM21"], SAINT_PIERRE),
];

impl System {
    /// Those of Annex 1 first.
    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        IN_ANNEX_1.iter().chain(OTHERS)
    }

    pub(crate) fn with_epsg(epsg: u32) -> Option<&'static Self> {
        Self::all().find(|system| system.epsg == epsg)
    }

    pub(crate) fn reference(&self) -> &'static str {
        self.references[0]
    }

    fn is_named(&self, reference: &str) -> bool {
        let mut names = self.references.iter();
        names.any(|name| name.eq_ignore_ascii_case(reference))
    }

    /// Whether a plan of this extent could be in this system. One stray vertex does not rule it out.
    pub(crate) fn can_hold(&self, extent: Bounds) -> bool {
        let [west, south, east, north] = self.territory.map(|km| f64::from(km) * 1000.0);
        extent.intersects(Bounds {
            min: [west, south],
            max: [east, north],
        })
    }
}

pub(crate) fn epsg_of(reference: &str) -> Option<u32> {
    let system = System::all().find(|system| system.is_named(reference))?;
    Some(system.epsg)
}

pub(crate) fn reference_of(epsg: u32) -> Option<&'static str> {
    System::with_epsg(epsg).map(System::reference)
}

/// Whether Annex 1 lists the system.
pub(crate) fn is_standard_system(reference: &str) -> bool {
    IN_ANNEX_1.iter().any(|system| system.is_named(reference))
}

/// The departments of each conic zone (Annex 3).
const ZONES: [(&str, &str); 9] = [
    ("RGF93CC42", "2A 2B"),
    ("RGF93CC43", "09 11 31 34 64 65 66 83"),
    ("RGF93CC44", "04 06 12 13 30 32 40 47 48 81 82 84"),
    ("RGF93CC45", "05 07 15 19 24 26 33 38 43 46 73"),
    ("RGF93CC46", "01 03 16 17 23 42 63 69 74 87"),
    ("RGF93CC47", "18 21 25 36 37 39 44 49 58 71 79 85 86"),
    (
        "RGF93CC48",
        "10 22 28 29 35 41 45 52 53 56 68 70 72 88 89 90",
    ),
    (
        "RGF93CC49",
        "02 14 27 50 51 54 55 57 60 61 67 75 77 78 91 92 93 94 95",
    ),
    ("RGF93CC50", "08 59 62 76 80"),
];

/// The REL code of a department's conic zone.
pub(crate) fn zone_of(department: &str) -> Option<&'static str> {
    ZONES
        .iter()
        .find(|(_, departments)| departments.split(' ').any(|code| code == department))
        .map(|&(reference, _)| reference)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ign_s_names_mean_the_same_as_the_standard_s() {
        assert_eq!(epsg_of("rgr92utm40s"), Some(2975));
        assert_eq!(reference_of(2975), Some("RGR92UTM"));
        assert!(is_standard_system("UTM22RGFG95"));
        assert!(!is_standard_system("LAMB2"));
    }
}
