//! XREF's reference systems and their EPSG codes. A test holds every code to PROJ's database.

use crate::model::Crs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct System {
    pub name: &'static str,
    pub datum: &'static str,
    /// Negative for southern UTM, and for UPS the sign of the pole. Zero where there is none.
    pub zone: i32,
    pub epsg: u32,
}

const GEOGRAPHIC: [(&str, u32); 7] = [
    ("NAS", 4267),
    ("NAX", 4269),
    ("WGB", 4760),
    ("WGC", 4322),
    ("WGE", 4326),
    ("OHD", 4135),
    ("PRD", 4139),
];

/// The datum, a run of zones, and the code of the first.
const UTM: [(&str, i32, i32, u32); 9] = [
    ("NAS", 1, 22, 26701),
    ("NAS", 59, 60, 3370),
    ("NAX", 1, 23, 26901),
    ("NAX", 59, 60, 3372),
    ("PRD", 20, 20, 3920),
    ("WGC", 1, 60, 32201),
    ("WGC", -1, -60, 32301),
    ("WGE", 1, 60, 32601),
    ("WGE", -1, -60, 32701),
];

/// Runs of FIPS zones on NAD83, in metres. EPSG has those of NAD27 only in feet, which SDTS does not state.
#[rustfmt::skip]
const STATE_PLANE: &[(i32, i32, u32)] = &[
    (101, 102, 26929), (201, 203, 26948), (301, 302, 26951), (401, 406, 26941), (501, 503, 26953),
    (600, 600, 26956), (700, 700, 26957), (901, 903, 26958), (1001, 1002, 26966), (1101, 1103, 26968),
    (1201, 1202, 26971), (1301, 1302, 26973), (1401, 1402, 26975), (1501, 1502, 26977), (1600, 1600, 3088),
    (1601, 1601, 2205), (1602, 1602, 26980), (1701, 1702, 26981), (1703, 1703, 32199), (1801, 1802, 26983),
    (1900, 1900, 26985), (2001, 2002, 26986), (2111, 2113, 26988), (2201, 2203, 26991), (2301, 2302, 26994),
    (2401, 2403, 26996), (2500, 2500, 32100), (2600, 2600, 32104), (2701, 2703, 32107), (2800, 2800, 32110),
    (2900, 2900, 32111), (3001, 3003, 32112), (3101, 3104, 32115), (3200, 3200, 32119), (3301, 3302, 32120),
    (3401, 3402, 32122), (3501, 3502, 32124), (3601, 3602, 32126), (3701, 3702, 32128), (3800, 3800, 32130),
    (3900, 3900, 32133), (4001, 4002, 32134), (4100, 4100, 32136), (4201, 4205, 32137), (4301, 4303, 32142),
    (4400, 4400, 32145), (4501, 4502, 32146), (4601, 4602, 32148), (4701, 4702, 32150), (4801, 4803, 32152),
    (4901, 4904, 32155), (5001, 5010, 26931), (5101, 5105, 26961), (5200, 5200, 32161),
];

/// Zones that follow each other, with codes that do too.
fn run(
    name: &'static str,
    datum: &'static str,
    [first, last]: [i32; 2],
    first_code: u32,
) -> impl Iterator<Item = System> {
    let zones = (first.abs()..=last.abs()).map(move |zone| zone * first.signum());
    zones.zip(first_code..).map(move |(zone, epsg)| System {
        name,
        datum,
        zone,
        epsg,
    })
}

fn all() -> impl Iterator<Item = System> {
    let geographic = GEOGRAPHIC
        .into_iter()
        .flat_map(|(datum, epsg)| run("GEO", datum, [0, 0], epsg));
    let utm = UTM
        .into_iter()
        .flat_map(|(datum, first, last, epsg)| run("UTM", datum, [first, last], epsg));
    let state_plane = STATE_PLANE
        .iter()
        .flat_map(|&(first, last, epsg)| run("SPCS", "NAX", [first, last], epsg));
    let polar = run("UPS", "WGE", [1, 1], 5041).chain(run("UPS", "WGE", [-1, -1], 5042));
    geographic.chain(utm).chain(state_plane).chain(polar)
}

/// `None` if SDTS has no code for it.
pub(crate) fn of(crs: &Crs) -> Option<System> {
    all().find(|system| Crs::Epsg(system.epsg) == *crs)
}

/// Takes RSNM, HDAT and ZONE in upper case.
pub(crate) fn find(name: &str, datum: &str, zone: &str) -> Option<System> {
    let zone = match (name, zone) {
        ("GEO", _) => 0,
        ("UPS", "Y" | "Z" | "N") => 1,
        ("UPS", "A" | "B" | "S") => -1,
        ("UPS", _) => return None,
        _ => zone.parse().ok()?,
    };
    all().find(|system| system.name == name && system.datum == datum && system.zone == zone)
}

impl System {
    pub(crate) fn zone_text(self) -> String {
        match self.name {
            "GEO" => String::new(),
            "UPS" => (if self.zone > 0 { "Z" } else { "B" }).to_owned(),
            "SPCS" => format!("{:04}", self.zone),
            _ => self.zone.to_string(),
        }
    }
}
