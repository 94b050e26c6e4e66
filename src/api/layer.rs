use std::fmt;
use std::sync::Arc;

use arrow_array::RecordBatchReader;

use super::Features;
use crate::dataset::{self, arrow};
use crate::model::{self, FieldType};

/// The objects of one class, or a table of links. It is cheap to clone, and outlives its dataset.
///
/// ```
/// let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
/// let parcels = plan.layer("PARCELLE").unwrap();
/// assert!(parcels.crs().unwrap().starts_with("EPSG:"));
/// let area = parcels.fields().find(|field| field.name() == "SUPF").unwrap();
/// assert_eq!(area.kind(), arpent::FieldType::Real);
/// # Ok::<(), arpent::Error>(())
/// ```
#[derive(Clone)]
pub struct Layer(pub(super) Arc<dataset::Layer>);

impl Layer {
    /// Its name, such as `PARCELLE`.
    pub fn name(&self) -> &str {
        &self.0.schema.name
    }

    /// The number of features.
    pub fn len(&self) -> u64 {
        self.0.len
    }

    /// Whether it has no feature.
    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    /// Its fields, in order.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Field<'_>> {
        self.0.schema.fields.iter().map(Field)
    }

    /// False for a plain table.
    pub fn has_geometry(&self) -> bool {
        self.0.schema.geometry.is_some()
    }

    /// Its coordinate system, as `EPSG:2154` or else as WKT. Easting or longitude always comes first.
    pub fn crs(&self) -> Option<String> {
        self.0.schema.crs.as_ref().map(ToString::to_string)
    }

    /// The rectangle around all its geometry.
    pub fn extent(&self) -> Option<geo::Rect> {
        let extent = self.0.extent;
        (!extent.is_empty()).then(|| geo::Rect::new(extent.min, extent.max))
    }

    /// Its features, in order.
    pub fn features(&self) -> Features {
        Features::new(Arc::clone(&self.0))
    }

    /// Its features as Arrow batches: the fields, then a column `geometry` of WKB with GeoArrow metadata.
    ///
    /// ```
    /// let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
    /// let batch = plan.layer("PARCELLE").unwrap().arrow().next().unwrap()?;
    /// assert_eq!(batch.num_rows(), 33);
    /// let schema = batch.schema();
    /// assert_eq!(schema.field_with_name("geometry")?.extension_type_name(), Some("geoarrow.wkb"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn arrow(&self) -> impl RecordBatchReader + Send + use<> {
        arrow::Stream::new(Arc::clone(&self.0))
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer")
            .field("name", &self.name())
            .field("len", &self.len())
            .finish()
    }
}

/// A column of a [`Layer`].
#[derive(Clone, Copy, Debug)]
pub struct Field<'l>(&'l model::Field);

impl<'l> Field<'l> {
    /// Its name, such as `SUPF`.
    pub fn name(&self) -> &'l str {
        &self.0.name
    }

    /// The type of its values.
    pub fn kind(&self) -> FieldType {
        self.0.kind
    }

    /// What the source calls it in words.
    pub fn alias(&self) -> Option<&'l str> {
        self.0.alias.as_deref()
    }
}
