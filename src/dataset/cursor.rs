use std::ops::Range;
use std::sync::Arc;

use super::layer::{Layer, PlacedPart, RUN};
use crate::diag::Result;
use crate::model::{Batch, Bounds, Value};

/// A reader's position in a layer. It holds one part in memory at a time.
#[derive(Debug)]
pub(crate) struct Cursor {
    layer: Arc<Layer>,
    next_fid: u64,
    /// The spatial filter, and the runs of rows that it may let through.
    window: Option<(Bounds, Vec<u64>)>,
    loaded: Option<Loaded>,
}

#[derive(Debug)]
struct Loaded {
    fids: Range<u64>,
    rows: Arc<Batch>,
    columns: Arc<[Option<usize>]>,
}

/// One feature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a> {
    pub fid: u64,
    /// The part that it is in.
    pub rows: &'a Arc<Batch>,
    pub row: usize,
    /// The part's column for each field.
    pub columns: &'a [Option<usize>],
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub(crate) fn get(&self, field: usize) -> Value<'a> {
        self.rows.get_optional(self.row, self.columns[field])
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let Self {
            rows, row, columns, ..
        } = *self;
        columns
            .iter()
            .map(move |&column| rows.get_optional(row, column))
    }

    pub(crate) fn wkb(&self) -> Option<&'a [u8]> {
        self.rows.wkb(self.row)
    }

    pub(crate) fn style(&self) -> Option<&'a str> {
        self.rows.style(self.row)
    }
}

impl Cursor {
    pub(crate) fn new(layer: Arc<Layer>) -> Self {
        Self {
            layer,
            next_fid: 0,
            window: None,
            loaded: None,
        }
    }

    pub(crate) fn layer(&self) -> &Layer {
        &self.layer
    }

    /// Goes to a FID. From there, only rows whose bounds meet the window are given.
    pub(crate) fn seek(&mut self, fid: u64, window: Option<Bounds>) {
        self.next_fid = fid;
        if self.window.as_ref().map(|(bounds, _)| *bounds) != window {
            self.window = window.map(|bounds| (bounds, self.layer.runs_in(bounds)));
        }
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self) -> Result<Option<Row<'_>>> {
        let Some(fid) = self.next_match()? else {
            return Ok(None);
        };
        self.next_fid = fid + 1;
        self.fetch(fid)
    }

    #[inline]
    fn next_match(&mut self) -> Result<Option<u64>> {
        loop {
            let Some((window, runs)) = &self.window else {
                return Ok(Some(self.next_fid).filter(|&fid| fid < self.layer.len));
            };
            let window = *window;
            // The run that the cursor is in, unless it has passed its end, and else the next.
            let later = runs.partition_point(|&start| start <= self.next_fid);
            let end_of =
                |start: u64| (start + RUN as u64).min(fids(self.layer.part_with(start)).end);
            let current = later
                .checked_sub(1)
                .map(|index| runs[index])
                .filter(|&start| self.next_fid < end_of(start));
            let Some(start) = current.or(runs.get(later).copied()) else {
                return Ok(None);
            };
            let mut candidates = self.next_fid.max(start)..end_of(start);
            let end = end_of(start);
            let loaded = self.load(start)?;
            match candidates.find(|fid| {
                loaded
                    .rows
                    .bounds((fid - loaded.fids.start) as usize)
                    .intersects(window)
            }) {
                Some(fid) => return Ok(Some(fid)),
                None => self.next_fid = end,
            }
        }
    }

    /// Any row, without moving the cursor.
    #[inline]
    pub(crate) fn fetch(&mut self, fid: u64) -> Result<Option<Row<'_>>> {
        if fid >= self.layer.len {
            return Ok(None);
        }
        let Loaded {
            fids,
            rows,
            columns,
        } = self.load(fid)?;
        Ok(Some(Row {
            fid,
            rows,
            row: (fid - fids.start) as usize,
            columns,
        }))
    }

    #[inline]
    fn load(&mut self, fid: u64) -> Result<&Loaded> {
        self.loaded.take_if(|loaded| !loaded.fids.contains(&fid));
        match &mut self.loaded {
            Some(loaded) => Ok(loaded),
            none => Ok(none.insert(Loaded::of(self.layer.part_with(fid))?)),
        }
    }
}

impl Loaded {
    #[cold]
    fn of(placed: &PlacedPart) -> Result<Self> {
        Ok(Self {
            fids: fids(placed),
            rows: placed.part.load()?,
            columns: Arc::clone(&placed.columns),
        })
    }
}

fn fids(placed: &PlacedPart) -> Range<u64> {
    placed.first_fid..placed.first_fid + placed.part.len as u64
}

impl Layer {
    fn part_with(&self, fid: u64) -> &PlacedPart {
        &self.parts[self.parts.partition_point(|placed| placed.first_fid <= fid) - 1]
    }
}
