//! Finds the unit of the source's heights, which a transfer gives in inches (§3.3.2).

use super::options::WriteOptions;
use crate::dataset::{Dataset, Host};
use crate::diag::{Message, message};
use crate::model::Crs;
use crate::projection;
use crate::sdts::grid::HeightUnit;

/// That of the option, else of the metadata, else of the CRS, else the metre.
pub(super) fn unit(
    dataset: &Dataset,
    crs: Option<&Crs>,
    options: &WriteOptions,
    host: &dyn Host,
    warnings: &mut Vec<Message>,
) -> HeightUnit {
    let item = dataset.metadata.iter().find(|(key, _)| key == "Z_UNIT");
    let stated = item.and_then(|(_, name)| HeightUnit::named(name));
    if let Some(unit) = options.height_unit.or(stated) {
        return unit;
    }
    let Some(crs) = crs else {
        return HeightUnit::METRE;
    };
    let known = projection::definition(crs).map(str::to_owned);
    if let Some(wkt) = known.or_else(|| host.definition(crs)) {
        return unit_in(&wkt, dataset.is_geographic).unwrap_or(HeightUnit::METRE);
    }
    if !dataset.is_geographic {
        warnings.push(message!(
            "the unit of {crs} is not known without GDAL, so heights are taken as metres; set Z_UNIT if they are not",
            crs
        ));
    }
    HeightUnit::METRE
}

/// The unit of the vertical axis, or else of the map. In any dialect of WKT, that is the last one named.
fn unit_in(wkt: &str, is_geographic: bool) -> Option<HeightUnit> {
    let own = wkt.split("TARGETCRS").next()?;
    if is_geographic && !own.contains("VERT") {
        return None;
    }
    let (_, unit) = own.rsplit_once("UNIT[")?;
    let (_, after_name) = unit.split_once("\",")?;
    let metres = after_name.split([',', ']']).next()?;
    HeightUnit::of_metres(metres.trim().parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vertical_unit_wins_over_that_of_the_map() {
        let name = |wkt, is_geographic| unit_in(wkt, is_geographic).map(|unit| unit.to_string());
        let compound = r#"COMPD_CS["a",PROJCS["b",UNIT["metre",1]],VERT_CS["c",UNIT["ftUS",0.304800609601219]]]"#;
        assert_eq!(name(compound, false).unwrap(), "US_SURVEY_FOOT");
        let local = r#"ENGCRS["plan",LENGTHUNIT["millimetre",0.001,ID["EPSG",1025]]]"#;
        assert_eq!(name(local, false).unwrap(), "MILLIMETRE");
        let links = r#"PROJCS["a",UNIT["link",0.201168]]"#;
        assert_eq!(name(links, false).unwrap(), "0.201168");
        assert_eq!(name(r#"GEOGCS["a",UNIT["degree",0.0174]]"#, true), None);
    }
}
