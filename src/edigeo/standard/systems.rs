/// Each REL code with its EPSG code. Where two mean the same, the standard's own spelling is first.
const SYSTEMS: &[(&str, u32)] = &[
    ("LAMB93", 2154),
    ("RGF93CC42", 3942),
    ("RGF93CC43", 3943),
    ("RGF93CC44", 3944),
    ("RGF93CC45", 3945),
    ("RGF93CC46", 3946),
    ("RGF93CC47", 3947),
    ("RGF93CC48", 3948),
    ("RGF93CC49", 3949),
    ("RGF93CC50", 3950),
    ("GUAD48UTM20", 2970),
    ("MART38UTM20", 2973),
    ("RGF95UTM22", 2972),
    ("RGR92UTM", 2975),
    // Not in Annex 1, but in lots that were published before it or since.
    ("LAMB1", 27561),
    ("LAMB2", 27562),
    ("LAMB3", 27563),
    ("LAMB4", 27564),
    ("LAMB1C", 27571),
    ("LAMB2C", 27572),
    ("LAMB3C", 27573),
    ("LAMB4C", 27574),
    ("LAMBE", 27572),
    ("GUADFM49U20", 2969),
    ("RGAF09UTM20", 5490),
    ("RGFG95UTM22", 2972),
    ("RGM04", 4471),
    ("RGR92UTM40", 2975),
    ("WGS84UTM20", 32620),
];

pub(crate) fn epsg_of(reference: &str) -> Option<u32> {
    SYSTEMS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(reference))
        .map(|&(_, epsg)| epsg)
}

pub(crate) fn reference_of(epsg: u32) -> Option<&'static str> {
    SYSTEMS
        .iter()
        .find(|&&(_, code)| code == epsg)
        .map(|&(name, _)| name)
}

/// Whether Annex 1 lists the system.
pub(crate) fn is_standard_system(reference: &str) -> bool {
    SYSTEMS
        .iter()
        .take_while(|(name, _)| *name != "LAMB1")
        .any(|&(_, epsg)| Some(epsg) == epsg_of(reference))
}

/// The departments of each conic zone, from CC42 up (Annex 3).
const ZONES: [&str; 9] = [
    "2A 2B",
    "09 11 31 34 64 65 66 83",
    "04 06 12 13 30 32 40 47 48 81 82 84",
    "05 07 15 19 24 26 33 38 43 46 73",
    "01 03 16 17 23 42 63 69 74 87",
    "18 21 25 36 37 39 44 49 58 71 79 85 86",
    "10 22 28 29 35 41 45 52 53 56 68 70 72 88 89 90",
    "02 14 27 50 51 54 55 57 60 61 67 75 77 78 91 92 93 94 95",
    "08 59 62 76 80",
];

/// The REL code of a department's conic zone.
pub(crate) fn zone_of(department: &str) -> Option<&'static str> {
    ZONES
        .iter()
        .position(|zone| zone.split(' ').any(|code| code == department))
        .map(|rank| SYSTEMS[rank + 1].0)
}
