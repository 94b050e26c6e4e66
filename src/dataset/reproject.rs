//! Reprojects a dataset that has been read, for the formats whose readers do not.

use std::sync::Arc;

use super::{Dataset, Host, Layer, Part, Store};
use crate::diag::{Error, Result, message};
use crate::model::{Batch, Crs, Schema};
use crate::projection;

impl Dataset {
    pub(crate) fn reproject(&mut self, target: &Crs, host: &dyn Host) -> Result<()> {
        let store = Store::new(host);
        for layer in &mut self.layers {
            if layer.schema.geometry.is_some() && layer.schema.crs.as_ref() != Some(target) {
                *layer = Arc::new(reprojected(layer, target, &store, host)?);
            }
        }
        self.is_geographic = projection::is_geographic(target);
        Ok(())
    }
}

fn reprojected(layer: &Layer, target: &Crs, store: &Store, host: &dyn Host) -> Result<Layer> {
    let schema = Arc::new(Schema {
        crs: Some(target.clone()),
        ..Schema::clone(&layer.schema)
    });
    // A layer needs a part for its schema, even if it has no rows.
    let mut parts = vec![Part::new(Arc::clone(&schema), Batch::default(), store)?];
    if layer.len == 0 {
        return Layer::unite(parts, store, &mut Vec::new());
    }
    let failed = || {
        Error::unsuitable(message!(
            "layer {layer} cannot be reprojected, as its system is unknown or a shape lies outside it",
            layer = schema.name
        ))
    };
    let mut reprojection =
        host.reprojection(layer.schema.crs.as_ref().ok_or_else(failed)?, target)?;
    for part in 0..layer.part_count() {
        host.keep_going()?;
        let mut rows = Arc::unwrap_or_clone(layer.batch(part)?);
        rows.map_geometries(|_, geometry, _| {
            let mut is_moved = true;
            geometry.for_each_path_mut(&mut |path| is_moved &= reprojection.apply(path));
            if is_moved { Ok(()) } else { Err(failed()) }
        })?;
        parts.push(Part::new(Arc::clone(&schema), rows, store)?);
    }
    Layer::unite(parts, store, &mut Vec::new())
}
