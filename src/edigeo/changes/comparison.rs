//! The result of a comparison, and its place in a dataset.

use std::sync::Arc;

use crate::dataset::{Dataset, Host, Layer, Part, Store, findings};
use crate::diag::{Code, Finding, Result, Severity, message};

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub changes: Arc<Layer>,
    /// What could not be compared, by code.
    pub findings: Vec<Finding>,
}

impl Comparison {
    /// Plans that have different sheets are not the same, even with no change in those that they share.
    pub(crate) fn is_same(&self) -> bool {
        let gaps = [
            Code::SHEET_ON_ONE_SIDE,
            Code::DAMAGE_NOT_COMPARED,
            Code::SHEET_ELSEWHERE,
        ];
        self.changes.len == 0 && !self.findings.iter().any(|it| gaps.contains(&it.code))
    }

    /// Adds the layer `CHANGES`, and the findings to the dataset's own.
    pub(crate) fn add_to(&self, dataset: &mut Dataset, host: &dyn Host) -> Result<()> {
        let own: Vec<Arc<Layer>> = dataset
            .layers
            .extract_if(.., |it| findings::is_layer(&it.schema))
            .collect();
        dataset.layers.push(Arc::clone(&self.changes));
        if self.findings.is_empty() {
            dataset.layers.extend(own);
            return Ok(());
        }
        let store = Store::new(host);
        let table = findings::table(&self.findings, self.changes.schema.crs.clone());
        let mut parts = vec![Part::new(Arc::new(table.schema), table.rows, &store)?];
        for layer in own {
            let schema = Arc::clone(&layer.schema);
            for part in 0..layer.part_count() {
                let rows = Arc::unwrap_or_clone(layer.batch(part)?);
                parts.push(Part::new(Arc::clone(&schema), rows, &store)?);
            }
        }
        dataset
            .layers
            .push(Arc::new(Layer::unite(parts, &store, &mut Vec::new())?));
        self.warn(dataset);
        Ok(())
    }

    /// One line for each code.
    fn warn(&self, dataset: &mut Dataset) {
        let groups = self.findings.chunk_by(|one, next| one.code == next.code);
        for group in groups.filter(|group| group[0].severity > Severity::Info) {
            let finding = group[0].in_full();
            dataset.warnings.push(match group.len() - 1 {
                0 => finding,
                others => message!(
                    "{finding} (and {others} more like it in the FINDINGS layer)",
                    finding,
                    others
                ),
            });
        }
    }
}
