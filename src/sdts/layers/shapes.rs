//! Holds the geometry of each object from when it is built until its table takes it.

use crate::diag::{Code, Findings, message};
use crate::model::{Batch, Bounds, Geometry, Vertex};
use crate::sdts::transfer::{Address, Transfer};

/// Geometry is packed as soon as it is built, in the rows that it will stay in. That spares a second
/// copy of it all, and fresh memory costs more time than unpacking a chain for its two polygons.
pub(crate) struct Shapes {
    modules: Vec<Packed>,
    has_z: bool,
    /// `None` once the limit is passed.
    vertices_left: Option<usize>,
}

#[derive(Default)]
struct Packed {
    rows: Batch,
    /// The vertices of each row, so that work can be weighed before it is done.
    sizes: Vec<usize>,
}

impl Shapes {
    pub(super) fn new(transfer: &Transfer<'_>, has_z: bool, max_vertices: usize) -> Self {
        let counts = transfer.modules.iter().map(|module| module.entries.len());
        let modules = counts.map(|count| Packed {
            rows: Batch::with_rows(count),
            sizes: vec![0; count],
        });
        Self {
            modules: modules.collect(),
            has_z,
            vertices_left: Some(max_vertices),
        }
    }

    /// A copy, which takes time in proportion to [`Self::size`].
    pub(crate) fn get(&self, at: Address) -> Option<Geometry> {
        self.rows(at.module).geometry(at.row)
    }

    /// Empty without a geometry.
    pub(crate) fn bounds(&self, at: Address) -> Bounds {
        self.rows(at.module).bounds(at.row)
    }

    /// `None` for any other shape, which is not unpacked.
    pub(crate) fn point(&self, at: Address) -> Option<Vertex> {
        if self.size(at) != Some(1) {
            return None;
        }
        if let Geometry::Point(point) = self.get(at)? {
            Some(point)
        } else {
            None
        }
    }

    /// The number of vertices, if there is a geometry.
    pub(super) fn size(&self, at: Address) -> Option<usize> {
        self.modules[at.module]
            .sizes
            .get(at.row)
            .copied()
            .filter(|&size| size > 0)
    }

    pub(super) fn set(&mut self, at: Address, geometry: &Geometry) {
        let Packed { rows, sizes } = &mut self.modules[at.module];
        rows.set_geometry(at.row, geometry, self.has_z);
        sizes[at.row] = geometry.vertex_count();
    }

    pub(super) fn reserve(&mut self, module: usize, vertices: usize) {
        self.modules[module]
            .rows
            .reserve_vertices(vertices, self.has_z);
    }

    /// A module's rows, with nothing in them but geometry.
    pub(super) fn rows(&self, module: usize) -> &Batch {
        &self.modules[module].rows
    }

    pub(super) fn take_rows(&mut self, module: usize) -> Batch {
        std::mem::take(&mut self.modules[module]).rows
    }

    pub(super) fn vertices_left(&self) -> Option<usize> {
        self.vertices_left
    }

    /// Many objects can share one large member, so a small file could ask for any amount of work.
    pub(super) fn spend(
        &mut self,
        transfer: &Transfer<'_>,
        at: Address,
        work: usize,
        findings: &mut Findings,
    ) -> bool {
        let Some(left) = self.vertices_left else {
            return false;
        };
        self.vertices_left = left.checked_sub(work);
        if self.vertices_left.is_none() {
            let text = message!(
                "takes the transfer past MAX_VERTICES, so it and the objects after it are incomplete"
            );
            findings.push(
                transfer
                    .finding(at, Code::LIMIT_EXCEEDED, text)
                    .into_damage(),
            );
        }
        self.vertices_left.is_some()
    }
}
