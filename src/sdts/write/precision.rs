//! The grid of a transfer: moves vertices onto it, and says by how much.

use foldhash::HashSet;

use super::extent::{Extent, has_moved};
use super::features::{Feature, Role, Source};
use super::options::WriteOptions;
use crate::diag::{Error, Message, Result, message};
use crate::iso8211::Scalar;
use crate::model::Vertex;
use crate::sdts::grid::Axis;

/// The most that any vertex moved onto the grid.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shifts {
    pub horizontal: f64,
    pub vertical: f64,
}

impl Shifts {
    pub(super) fn include(&mut self, other: Self) {
        self.horizontal = self.horizontal.max(other.horizontal);
        self.vertical = self.vertical.max(other.vertical);
    }

    pub(super) fn is_none(self) -> bool {
        self.horizontal == 0.0 && self.vertical == 0.0
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    pub axes: [Axis; 3],
    pub has_z: bool,
}

impl Precision {
    pub(super) fn fit(
        extent: &Extent,
        sources: &[Source<'_>],
        options: &WriteOptions,
        warnings: &mut Vec<Message>,
    ) -> Result<Self> {
        let mut precision = Self {
            axes: extent.axes(options.scale, options.origin),
            has_z: extent.has_z,
        };
        if extent.shortest_step <= precision.step()
            && let Some(origin) = precision.origin_clear_of_stalls(sources)?
        {
            precision.axes[0] = Axis::new(precision.step(), origin);
            if options.origin.is_some() {
                warnings.push(message!(
                    "ORIGIN is moved to X = {origin}, as a line repeats the point that was asked for",
                    origin
                ));
            }
        }
        Ok(precision)
    }

    /// A line that stays on the origin would be a run of zero bytes, which the reader takes for a lost sector.
    /// `None` if no line does; otherwise the X of the next point of the grid where none does.
    fn origin_clear_of_stalls(&self, sources: &[Source<'_>]) -> Result<Option<f64>> {
        let stored = |at: &Vertex| [self.axes[0].encode(at.x), self.axes[1].encode(at.y)];
        let mut stalls = HashSet::default();
        let mut note = |path: &[Vertex]| {
            for run in path.chunk_by(|one, other| stored(one) == stored(other)) {
                if run.len() > 3
                    && let [Some(x), Some(0)] = stored(&run[0])
                {
                    stalls.insert(x);
                }
            }
        };
        for source in sources {
            source.for_each_row(
                |_| Ok(()),
                |row| {
                    if let Some(geometry) = row.batch.geometry(row.index) {
                        geometry.for_each_path(&mut note);
                    }
                    if let Role::Curve(curve) = source.role_of(row) {
                        note(&curve.points);
                    }
                    Ok(())
                },
            )?;
        }
        let steps = (0..).find(|steps| !stalls.contains(steps)).unwrap_or(0);
        Ok((steps > 0).then(|| self.axes[0].decode(Scalar::Integer(steps.into()))))
    }

    /// That of X and Y.
    pub(super) fn step(&self) -> f64 {
        self.axes[0].scale
    }

    pub(super) fn holds(&self, vertex: Vertex) -> bool {
        let mut values = self.axes.iter().zip(vertex.xyz());
        values.all(|(axis, value)| axis.encode(value).is_some())
    }

    /// Moves every vertex onto the grid, so that topology is built from what will be read back.
    pub(super) fn snap(&self, feature: &mut Feature) -> Result<Shifts> {
        let mut shifts = Shifts::default();
        if let Role::Curve(curve) = &mut feature.role {
            self.snap_path(&mut curve.points, &mut shifts)?;
            if curve.line().is_some() {
                return Ok(shifts);
            }
            feature.role = Role::Plain;
        }
        for piece in &mut feature.pieces {
            piece.try_for_each_path_mut(&mut |path| self.snap_path(path, &mut shifts))?;
        }
        Ok(shifts)
    }

    fn snap_path(&self, path: &mut [Vertex], shifts: &mut Shifts) -> Result<()> {
        let shift = |from: f64, to: f64| {
            if has_moved(from, to) {
                (to - from).abs()
            } else {
                0.0
            }
        };
        for vertex in path {
            let snapped = self.snapped(*vertex).ok_or_else(|| self.refusal(*vertex))?;
            shifts.include(Shifts {
                horizontal: shift(vertex.x, snapped.x).max(shift(vertex.y, snapped.y)),
                vertical: shift(vertex.z, snapped.z),
            });
            *vertex = snapped;
        }
        Ok(())
    }

    #[inline]
    fn snapped(&self, vertex: Vertex) -> Option<Vertex> {
        let mut snapped = Vertex::new(self.axes[0].snap(vertex.x)?, self.axes[1].snap(vertex.y)?);
        if self.has_z {
            snapped.z = self.axes[2].snap(vertex.z)?;
        }
        Some(snapped)
    }

    fn refusal(&self, vertex: Vertex) -> Error {
        Error::unsuitable(message!(
            "the point ({x}, {y}) does not fit 32 bits with SCALE={scale} and ORIGIN={east},{north}; raise SCALE or leave both out",
            x = vertex.x,
            y = vertex.y,
            scale = self.step(),
            east = self.axes[0].origin,
            north = self.axes[1].origin
        ))
    }

    pub(super) fn report_shifts(
        &self,
        shifts: Shifts,
        options: &WriteOptions,
        warnings: &mut Vec<Message>,
    ) {
        let finest = message!("the finest that 32 bits allow over this extent");
        if shifts.horizontal > 0.0 {
            let cause = match options.scale {
                Some(_) => message!("as SCALE asks"),
                None => finest.clone(),
            };
            warnings.push(message!(
                "coordinates are rounded to {step}, {cause}, and move by up to {shift}",
                step = self.step(),
                cause,
                shift = format!("{:.2e}", shifts.horizontal)
            ));
        }
        if shifts.vertical > 0.0 {
            warnings.push(message!(
                "heights are rounded to {step}, {finest}, and move by up to {shift}",
                step = self.axes[2].scale,
                finest,
                shift = format!("{:.2e}", shifts.vertical)
            ));
        }
    }
}
