use borsh::{BorshDeserialize, BorshSerialize};

use super::column::{Cell, Column};
use super::{Bounds, Geometry, GeometryType, Value, wkb};

/// Rows in flat columns. All text shares one buffer and all geometry another, so a row owns no memory.
///
/// Cells are set in any order. One that was never set is null, and takes no room at a column's end.
#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Batch {
    len: usize,
    columns: Vec<Column>,
    styles: Column,
    shapes: Vec<Shape>,
    text: String,
    wkb: Vec<u8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
struct Shape {
    start: usize,
    end: usize,
    bounds: Bounds,
}

impl Batch {
    /// `len` rows of nulls.
    pub(crate) fn with_rows(len: usize) -> Self {
        /// A guess that spares most of the buffer's growing.
        const TEXT_EACH: usize = 48;
        Self {
            len,
            text: String::with_capacity(len * TEXT_EACH),
            ..Self::default()
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a row with these values in its first columns, and returns its number.
    pub(crate) fn push<'v>(&mut self, values: impl IntoIterator<Item = Value<'v>>) -> usize {
        let row = self.len;
        for column in &mut self.columns {
            column.end_fill(row);
        }
        self.len += 1;
        for (column, value) in values.into_iter().enumerate() {
            self.set(row, column, value);
        }
        row
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: usize, column: usize) -> Value<'_> {
        self.cell(row, column).value(&self.text)
    }

    #[inline(always)]
    pub(crate) fn is_null(&self, row: usize, column: usize) -> bool {
        self.cell(row, column).is_null()
    }

    #[inline(always)]
    fn cell(&self, row: usize, column: usize) -> Cell {
        match self.columns.get(column) {
            Some(column) => column.get(row),
            None => Cell::NULL,
        }
    }

    /// A row of a column that is past these is null.
    #[cfg(feature = "plugin")]
    pub(crate) fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The buffer that its cells of text refer to.
    #[cfg(feature = "plugin")]
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Null when there is no column.
    #[inline(always)]
    pub(crate) fn get_optional(&self, row: usize, column: Option<usize>) -> Value<'_> {
        column.map_or(Value::Null, |column| self.get(row, column))
    }

    /// Makes room for this many columns in one go.
    pub(crate) fn reserve_columns(&mut self, count: usize) {
        self.columns.reserve_exact(count);
    }

    #[inline(always)]
    pub(crate) fn set<'v>(&mut self, row: usize, column: usize, value: impl Into<Value<'v>>) {
        let column = slot(&mut self.columns, column + 1, column);
        let cell = Cell::of(value.into(), column.above(row), &mut self.text);
        column.set(row, self.len, cell);
    }

    /// Sets a cell to the text that these pieces make together.
    #[inline(always)]
    pub(crate) fn set_joined<const N: usize>(
        &mut self,
        row: usize,
        column: usize,
        pieces: [&str; N],
    ) {
        let cell = Cell::of_pieces(pieces, &mut self.text);
        slot(&mut self.columns, column + 1, column).set(row, self.len, cell);
    }

    /// Gives a cell the value of the one above it.
    #[inline]
    pub(crate) fn repeat(&mut self, row: usize, column: usize) {
        let column = slot(&mut self.columns, column + 1, column);
        column.set(row, self.len, column.above(row));
    }

    /// Gives all the rows that there are one value, which is stored once.
    pub(crate) fn fill<'v>(&mut self, column: usize, value: impl Into<Value<'v>>) {
        let cell = Cell::of(value.into(), Cell::NULL, &mut self.text);
        *slot(&mut self.columns, column + 1, column) = Column::filled(cell);
    }

    /// The OGR style string.
    pub(crate) fn style(&self, row: usize) -> Option<&str> {
        self.styles.get(row).value(&self.text).text()
    }

    pub(crate) fn set_style(&mut self, row: usize, style: Option<&str>) {
        let cell = Cell::of(style.into(), self.styles.above(row), &mut self.text);
        self.styles.set(row, self.len, cell);
    }

    pub(crate) fn wkb(&self, row: usize) -> Option<&[u8]> {
        self.shapes
            .get(row)
            .map(|shape| &self.wkb[shape.start..shape.end])
            .filter(|wkb| !wkb.is_empty())
    }

    pub(crate) fn geometry(&self, row: usize) -> Option<Geometry> {
        self.wkb(row).and_then(wkb::read)
    }

    pub(crate) fn has_geometry(&self) -> bool {
        !self.shapes.is_empty()
    }

    pub(crate) fn geometry_type(&self, row: usize) -> Option<GeometryType> {
        self.wkb(row).and_then(wkb::geometry_type)
    }

    pub(crate) fn has_z(&self, row: usize) -> bool {
        self.geometry_type(row).is_some_and(|found| found.has_z)
    }

    /// Makes room for simple geometries with this many vertices in all.
    pub(crate) fn reserve_vertices(&mut self, count: usize, has_z: bool) {
        const HEADERS_EACH: usize = 32;
        if count > 0 {
            self.wkb
                .reserve_exact(count * wkb::vertex_size(has_z) + self.len * HEADERS_EACH);
        }
    }

    pub(crate) fn set_geometry(&mut self, row: usize, geometry: &Geometry, has_z: bool) {
        let start = self.wkb.len();
        wkb::write(geometry, has_z, &mut self.wkb);
        self.place_shape(row, start, geometry.bounds());
    }

    /// Takes a geometry as a writer receives it. Its bounds are not worked out.
    pub(crate) fn set_wkb(&mut self, row: usize, wkb: &[u8]) {
        self.wkb.extend_from_slice(wkb);
        self.place_shape(row, self.wkb.len() - wkb.len(), Bounds::EMPTY);
    }

    fn place_shape(&mut self, row: usize, start: usize, bounds: Bounds) {
        *slot(&mut self.shapes, self.len, row) = Shape {
            start,
            end: self.wkb.len(),
            bounds,
        };
    }

    /// Empty for a row without geometry.
    pub(crate) fn bounds(&self, row: usize) -> Bounds {
        self.shapes
            .get(row)
            .map_or(Bounds::EMPTY, |shape| shape.bounds)
    }

    pub(crate) fn extent(&self) -> Bounds {
        self.shapes
            .iter()
            .fold(Bounds::EMPTY, |extent, shape| extent.union(shape.bounds))
    }

    /// Adds a row with the geometry and style of one in `source`, and no values.
    pub(crate) fn push_shape_of(&mut self, source: &Self, source_row: usize) -> usize {
        let row = self.push([]);
        self.set_style(row, source.style(source_row));
        self.copy_shape(row, source, source_row);
        row
    }

    /// Gives the first rows the geometries of these rows of `source`.
    pub(crate) fn copy_shapes(&mut self, source: &Self, rows: impl Iterator<Item = usize> + Clone) {
        let sizes = rows.clone().filter_map(|row| Some(source.wkb(row)?.len()));
        self.wkb.reserve_exact(sizes.sum());
        for (row, source_row) in rows.enumerate() {
            self.copy_shape(row, source, source_row);
        }
    }

    #[inline]
    fn copy_shape(&mut self, row: usize, source: &Self, source_row: usize) {
        if let Some(wkb) = source.wkb(source_row) {
            let start = self.wkb.len();
            self.wkb.extend_from_slice(wkb);
            self.place_shape(row, start, source.bounds(source_row));
        }
    }

    /// A compact copy of the given rows, in the given order.
    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut selection = Self::default();
        for source_row in rows {
            let row = selection.push_shape_of(self, source_row);
            (0..self.columns.len())
                .for_each(|column| selection.set(row, column, self.get(source_row, column)));
        }
        selection
    }

    /// Replaces every geometry by what `change` makes of it.
    pub(crate) fn map_geometries<E>(
        &mut self,
        mut change: impl FnMut(usize, &mut Geometry, &mut bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let old = Self {
            shapes: std::mem::take(&mut self.shapes),
            wkb: std::mem::take(&mut self.wkb),
            ..Self::default()
        };
        for row in 0..self.len {
            if let Some(mut geometry) = old.geometry(row) {
                let mut has_z = old.has_z(row);
                change(row, &mut geometry, &mut has_z)?;
                self.set_geometry(row, &geometry, has_z);
            }
        }
        Ok(())
    }

    /// The bytes that the batch holds on the heap.
    pub(crate) fn memory(&self) -> usize {
        let cells: usize = self
            .columns
            .iter()
            .chain([&self.styles])
            .map(Column::memory)
            .sum();
        cells
            + self.columns.capacity() * size_of::<Column>()
            + self.shapes.capacity() * size_of::<Shape>()
            + self.text.capacity()
            + self.wkb.capacity()
    }
}

/// The item at `index`, growing the list at once to the `count` known so far.
#[inline(always)]
fn slot<T: Default>(items: &mut Vec<T>, count: usize, index: usize) -> &mut T {
    #[inline(never)]
    fn grow<T: Default>(items: &mut Vec<T>, count: usize) {
        items.resize_with(count, T::default);
    }
    if index >= items.len() {
        grow(items, count);
    }
    &mut items[index]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Vertex;

    #[test]
    fn a_filled_column_gives_way_to_set_cells_and_stops_at_new_rows() {
        let mut batch = Batch::with_rows(3);
        batch.fill(0, "all");
        batch.fill(1, "most");
        batch.set(1, 1, Value::Null);
        batch.push([]);
        batch.push([Value::Text("own")]);
        let column = |column| [0, 1, 2, 3, 4].map(|row| batch.get(row, column).to_string());
        assert_eq!(column(0), ["all", "all", "all", "", "own"]);
        assert_eq!(column(1), ["most", "", "most", "", ""]);
    }

    #[test]
    fn a_selection_keeps_values_nulls_styles_and_shapes() {
        let mut batch = Batch::default();
        batch.push([Value::Text("a"), Value::Real(1.5)]);
        batch.push([Value::Text("a")]);
        batch.push([Value::Text(""), Value::Null, Value::Integer(7)]);
        batch.set_style(2, Some("PEN(c:#000000)"));
        batch.set_geometry(2, &Geometry::Point(Vertex::new(3.0, 4.0)), false);

        let picked = batch.select([2, 1]);
        let row = |row| [0, 1, 2].map(|column| picked.get(row, column));
        assert_eq!(row(0), [Value::Text(""), Value::Null, Value::Integer(7)]);
        assert_eq!(row(1), [Value::Text("a"), Value::Null, Value::Null]);
        assert_eq!(
            (picked.style(0), picked.style(1)),
            (Some("PEN(c:#000000)"), None)
        );
        assert_eq!(
            (picked.geometry(0), picked.geometry(1)),
            (Some(Geometry::Point(Vertex::new(3.0, 4.0))), None)
        );
        assert_eq!(
            picked.extent(),
            Bounds {
                min: [3.0, 4.0],
                max: [3.0, 4.0]
            }
        );
    }
}
