"""What `arpent.open` and `arpent.diff` return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from . import _core
from ._finding import Finding

if TYPE_CHECKING:
    import geopandas


class Layer:
    """The objects of one class, or a table of links.

    It is an Arrow stream that can be read any number of times: give it to `pyarrow.table`, `polars.DataFrame`
    or a DuckDB query. The fields come first, then `geometry`, as WKB with GeoArrow metadata.
    """

    def __init__(self, native: _core.Layer) -> None:
        self._native = native

    @property
    def name(self) -> str:
        """Its name, such as `PARCELLE`."""
        return self._native.name()

    @property
    def fields(self) -> list[str]:
        """The names of its fields, without the geometry."""
        return self._native.field_names()

    @property
    def has_geometry(self) -> bool:
        """False for a plain table."""
        return self._native.has_geometry()

    @property
    def crs(self) -> str | None:
        """Its coordinate system, as `EPSG:2154` or else as WKT."""
        return self._native.crs()

    @property
    def bounds(self) -> tuple[float, float, float, float] | None:
        """West, south, east and north."""
        return self._native.bounds()

    def to_geopandas(self) -> geopandas.GeoDataFrame:
        """All its rows. For a plain table, the frame has no geometry column."""
        try:
            import geopandas
            import pyarrow
        except ImportError as error:
            raise ImportError("to_geopandas() needs two packages: pip install geopandas pyarrow") from error
        table = pyarrow.table(self)
        if self.has_geometry:
            return geopandas.GeoDataFrame.from_arrow(table)
        return geopandas.GeoDataFrame(table.to_pandas())

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        # The protocol lets a producer ignore the request, and the consumer then casts.
        return self._native.stream()

    def __len__(self) -> int:
        return self._native.count()

    def __repr__(self) -> str:
        return f"<arpent.Layer {self.name}: {len(self)} features>"


class Changes(Layer):
    """The layer `CHANGES`, with one row for each event."""

    findings: list[Finding]
    """What could not be compared, such as a sheet that only one side has."""
    is_same: bool
    """Whether nothing changed, and no sheet is missing or damaged."""

    def __init__(self, native: _core.Layer, findings: list[Finding], is_same: bool) -> None:
        super().__init__(native)
        self.findings = findings
        self.is_same = is_same


class Dataset(Mapping[str, Layer]):
    """All that was read at a path, as layers by name, in any case. It keeps no file of the source open."""

    def __init__(self, native: _core.Dataset) -> None:
        self._native = native

    @property
    def layers(self) -> list[str]:
        """The names of the layers. `FINDINGS` is there if it has rows."""
        return self._native.layer_names()

    @property
    def format(self) -> str:
        """The name of its GDAL driver, such as `EDIGEO_PCI`."""
        return self._native.format()

    def metadata(self, key: str) -> str | None:
        """An item of metadata on which all sheets agree, such as `SHEET_COUNT`."""
        return self._native.metadata(key)

    def __getitem__(self, name: str) -> Layer:
        layer = self._native.layer(name) if isinstance(name, str) else None
        if layer is None:
            raise KeyError(f"no layer {name}; there are: {', '.join(self.layers)}")
        return Layer(layer)

    def __iter__(self) -> Iterator[str]:
        return iter(self.layers)

    def __len__(self) -> int:
        return len(self.layers)

    # A mapping would compare its layers, which are made anew at each access.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<arpent.Dataset {self.format}: {', '.join(self.layers)}>"
