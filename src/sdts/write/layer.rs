//! Writes the modules of one layer after another.

use std::ops::ControlFlow;

use super::attributes::Columns;
use super::census::Census;
use super::features::{Feature, Row, Source};
use super::graphics::Graphics;
use super::module::{Encoding, Id};
use super::objects::{Owner, Plane};
use super::output::Output;
use super::precision::Shifts;
use crate::dataset::Meter;
use crate::diag::{Result, message};
use crate::model::{CircularArc, Vertex};
use crate::sdts::extension::outline::Piece;
use crate::sdts::faces;
use crate::topology::tiling::{Network, Tiler};

/// One for the topology of the polygons, and one for the records that depend on it.
pub(super) const PASSES: u64 = 2;
/// The collapsed features that get a warning each.
const MAX_NAMED: usize = 50;

/// What became of the features, for the quality reports.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub tiled: usize,
    pub set_aside: usize,
    pub gaps: usize,
    pub collapsed: usize,
    pub shifts: Shifts,
    pub needs_version_2: bool,
}

pub(super) struct LayerWriter<'w, 'o> {
    encoding: &'w Encoding,
    graphics: Graphics,
    meter: &'w Meter<'w>,
    output: &'w mut Output<'o>,
    tally: Tally,
    has_planes: bool,
}

impl<'w, 'o> LayerWriter<'w, 'o> {
    pub(super) fn new(
        encoding: &'w Encoding,
        graphics: Graphics,
        meter: &'w Meter<'w>,
        output: &'w mut Output<'o>,
    ) -> Self {
        Self {
            encoding,
            graphics,
            meter,
            output,
            tally: Tally::default(),
            has_planes: false,
        }
    }

    /// There is a suffix for each of its CADD layers.
    pub(super) fn write(
        &mut self,
        source: &Source<'_>,
        census: &Census,
        suffixes: &[String],
        columns: &Columns,
    ) -> Result<()> {
        let first_module = self.output.modules.len();
        let plane_of = |row: Row<'_>| census.groups.index_of(row).min(suffixes.len() - 1);
        let mut planes = Vec::new();
        let networks = self.networks(source, census, suffixes.len(), plane_of)?;
        if source.schema().geometry.is_some() {
            for (suffix, network) in suffixes.iter().zip(networks) {
                planes.push(self.plane(suffix, network)?);
            }
        }
        self.records(source, columns, plane_of, &mut planes)?;
        for plane in planes {
            self.finish_plane(plane)?;
        }
        self.tally.needs_version_2 |= census.extras.has_non_finite;
        self.output.modules[first_module..].sort_by_cached_key(|module| {
            let name = module.name.clone();
            let plane = suffixes.iter().position(|suffix| name.ends_with(suffix));
            (name != columns.module, plane, name)
        });
        Ok(())
    }

    /// Writes the modules that the layers share.
    pub(super) fn finish(mut self) -> Result<Tally> {
        if !self.has_planes {
            let plane = self.plane("01", Network::default())?;
            self.finish_plane(plane)?;
        }
        for module in self.graphics.modules(self.encoding) {
            self.output.put(module)?;
        }
        if self.tally.collapsed > MAX_NAMED {
            self.output.warnings.push(message!(
                "{count} more features collapse on the grid",
                count = self.tally.collapsed - MAX_NAMED
            ));
        }
        Ok(self.tally)
    }

    /// Those of the layer's planes. The rows are gone through again each time that polygons have to be set aside.
    fn networks(
        &self,
        source: &Source<'_>,
        census: &Census,
        count: usize,
        plane_of: impl Fn(Row<'_>) -> usize,
    ) -> Result<Vec<Network>> {
        let precision = &self.encoding.precision;
        let start = || match census.polygon_vertices {
            0 => ControlFlow::Break(Network::default()),
            vertices => ControlFlow::Continue(Tiler::with_capacity(vertices / count)),
        };
        let mut attempts: Vec<_> = std::iter::repeat_with(start).take(count).collect();
        let mut uncounted = source.layer.len;
        while attempts.iter().any(ControlFlow::is_continue) {
            let is_first = std::mem::take(&mut uncounted) > 0;
            source.for_each_row(
                |rows| self.meter.advance(if is_first { rows } else { 0 }, 0),
                |row| {
                    let ControlFlow::Continue(tiler) = &mut attempts[plane_of(row)] else {
                        return Ok(());
                    };
                    let mut feature = source.feature(row, Some(precision))?;
                    precision.snap(&mut feature)?;
                    for piece in &feature.pieces {
                        if let Piece::Polygon(rings) = piece {
                            tiler.add(rings);
                        }
                    }
                    Ok(())
                },
            )?;
            attempts = attempts.into_iter().map(|it| it?.finish()).collect();
        }
        self.meter.advance(uncounted, 0)?;
        Ok(attempts
            .into_iter()
            .filter_map(ControlFlow::break_value)
            .collect())
    }

    /// A plane whose nodes and chains are written, and which waits for its features.
    fn plane(&mut self, suffix: &str, network: Network) -> Result<Plane<'w>> {
        for &is_set_aside in &network.is_set_aside {
            self.tally.set_aside += usize::from(is_set_aside);
            self.tally.tiled += usize::from(!is_set_aside);
        }
        self.tally.gaps += network.gap_count;
        self.has_planes = true;
        let mut plane = Plane::new(suffix, self.encoding);
        plane.tile(network, self.output)?;
        Ok(plane)
    }

    fn finish_plane(&mut self, plane: Plane<'_>) -> Result<()> {
        self.tally.needs_version_2 |= plane.needs_version_2;
        plane
            .finish()
            .try_for_each(|module| self.output.put(module))
    }

    fn records(
        &mut self,
        source: &Source<'_>,
        columns: &Columns,
        plane_of: impl Fn(Row<'_>) -> usize,
        planes: &mut [Plane<'_>],
    ) -> Result<()> {
        let mut attributes = columns.empty_module(self.encoding);
        let meter = self.meter;
        source.for_each_row(
            |rows| meter.advance(rows, 0),
            |row| {
                let feature = self.feature_on_grid(source, row)?;
                columns.add(row, Some(&feature), &mut attributes);
                if !feature.pieces.is_empty() {
                    let owner = Owner {
                        attributes: Some(Id::new(&columns.module, row.fid + 1)),
                        labels: &columns.labels,
                        is_shared: feature.pieces.len() > 1,
                        looks: Some(self.graphics.looks(row.batch.style(row.index))),
                    };
                    let plane = &mut planes[plane_of(row)];
                    plane.add(&feature, owner);
                    plane.relieve(self.output)?;
                }
                Ok(())
            },
        )?;
        self.output.put(attributes)
    }

    fn feature_on_grid(&mut self, source: &Source<'_>, row: Row<'_>) -> Result<Feature> {
        let precision = &self.encoding.precision;
        let mut feature = source.feature(row, Some(precision))?;
        let shifts = precision.snap(&mut feature)?;
        self.tally.shifts.include(shifts);
        self.tally.needs_version_2 |= feature.has_divided_line;
        if shifts.is_none() {
            return Ok(feature);
        }
        let on_grid = degenerate_parts(&feature);
        if on_grid > 0 && on_grid > degenerate_parts(&source.feature(row, Some(precision))?) {
            self.tally.collapsed += 1;
            if self.tally.collapsed <= MAX_NAMED {
                self.output.warnings.push(message!(
                    "layer {layer}, feature {fid}: it is too small for a grid of {step}, so all or part of it loses its length or its area; write it apart from what is far away, or lower SCALE",
                    layer = source.schema().name,
                    fid = row.fid,
                    step = precision.step()
                ));
            }
        }
        Ok(feature)
    }
}

/// The lines without length, the closed ones without area, and the arcs without a circle.
fn degenerate_parts(feature: &Feature) -> usize {
    let is_degenerate = |path: &[Vertex]| match path {
        [] | [_] => false,
        [first, _, _, .., last] if first == last => !faces::has_area(path),
        _ => {
            let noise = Vertex::noise(path);
            path.iter().all(|&at| (at - path[0]).length() <= noise)
        }
    };
    let mut count = 0;
    for piece in &feature.pieces {
        match *piece {
            Piece::Arc([start, middle, end]) => {
                count += usize::from(CircularArc::through(start, middle, end).is_none());
            }
            _ => piece.for_each_path(&mut |path| count += usize::from(is_degenerate(path))),
        }
    }
    count
}
