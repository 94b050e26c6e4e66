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

pub fn epsg_of(reference: &str) -> Option<u32> {
    SYSTEMS.iter().find(|(name, _)| name.eq_ignore_ascii_case(reference)).map(|&(_, epsg)| epsg)
}
