//! The items of metadata that GDAL keeps for the whole file.

use quick_xml::events::Event;
use quick_xml::{Reader, escape};
use rusqlite::Connection;

use super::catalog::has_column;
use crate::geopackage::METADATA_STANDARD;
use crate::geopackage::sql::Outcome;

pub(super) fn read(database: &Connection) -> Outcome<Vec<(String, String)>> {
    let mut items = Vec::new();
    if !has_column(database, "gpkg_metadata_reference", "md_file_id")? {
        return Ok(items);
    }
    let mut query = database.prepare(
        "SELECT metadata FROM gpkg_metadata JOIN gpkg_metadata_reference ON md_file_id = id
         WHERE reference_scope = 'geopackage' AND md_standard_uri = ? ORDER BY id",
    )?;
    let mut rows = query.query([METADATA_STANDARD])?;
    while let Some(row) = rows.next()? {
        // Another program may have put text in some other encoding there.
        let xml = String::from_utf8_lossy(row.get_ref(0)?.as_bytes().unwrap_or_default());
        add_items(&xml, &mut items).map_err(|error| {
            rusqlite::Error::ToSqlConversionFailure(format!("gpkg_metadata: {error}").into())
        })?;
    }
    Ok(items)
}

/// Takes those of the default domain.
fn add_items(xml: &str, items: &mut Vec<(String, String)>) -> quick_xml::Result<()> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let element = match reader.read_event()? {
            Event::Start(element) => element,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        if element
            .try_get_attribute("domain")?
            .is_some_and(|domain| !domain.value.is_empty())
        {
            reader.read_to_end(element.name())?;
        } else if let Some(key) = element.try_get_attribute("key")? {
            let span = reader.read_to_end(element.name())?;
            let value = xml
                .get(span.start as usize..span.end as usize)
                .unwrap_or_default();
            items.push((
                escape::unescape(&key.value)?.into_owned(),
                escape::unescape(value)?.into_owned(),
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_domain_is_taken() {
        let xml = r#"<GDALMultiDomainMetadata>
            <Metadata domain="other"><MDI key="A">1</MDI></Metadata>
            <Metadata><MDI key="B">é &amp; &lt;</MDI><MDI key="C"/></Metadata></GDALMultiDomainMetadata>"#;
        let mut items = Vec::new();
        add_items(xml, &mut items).unwrap();
        assert_eq!(
            items,
            [("B".into(), "é & <".into()), ("C".into(), String::new())]
        );
    }
}
