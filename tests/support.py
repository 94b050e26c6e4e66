"""What most tests need: opening, comparing, making a source, and running programs."""

import contextlib
import json
import os
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from osgeo import gdal, ogr, osr

ROOT = Path(__file__).resolve().parent.parent
VILLAGE = ROOT / "samples/edigeo-99123000AB01.tar.bz2"
ARPENT = Path(os.environ.get("ARPENT", ROOT / "target/release/arpent"))
DATA = Path(os.environ.get("ARPENT_DATA", ROOT.parent / "shared/data"))
PYTHON = os.environ.get("PYTHON", "/usr/bin/python3")
EDIGEO, SDTS = "EDIGEO_PCI", "SDTS_CADD"


def real(pattern):
    """Test parameters for the real data that matches, or one that says why it is skipped."""
    found = [pytest.param(path, id=path.name) for path in sorted(DATA.glob(pattern))]
    return found or [pytest.param(None, marks=pytest.mark.skip(reason=f"no real data in {DATA}"))]


def open_(path, driver=EDIGEO, **options):
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=[f"{k}={v}" for k, v in options.items()])
    assert dataset.GetDriver().ShortName == driver
    return dataset


def layers(dataset):
    found = [dataset.GetLayer(number) for number in range(dataset.GetLayerCount())]
    for layer in found:
        # GDAL 3.6 frees a layer with its dataset, even while Python still holds it.
        layer.owner = dataset
    return found


def rows(dataset, name):
    """Each feature's fields, with its geometry as `shape` and `wkt`, and its `style`."""
    layer, found = dataset.GetLayerByName(name), []
    for feature in [] if layer is None else layer:
        shape = feature.GetGeometryRef()
        shape = None if shape is None else shape.Clone()
        wkt = None if shape is None else shape.ExportToIsoWkt()
        values = {field.name: feature.GetField(number) for number, field in enumerate(layer.schema)}
        found.append({**values, "shape": shape, "wkt": wkt, "style": feature.GetStyleString()})
    return found


def column(dataset, name, field):
    return [row[field] for row in rows(dataset, name)]


def codes(dataset):
    return sorted(column(dataset, "FINDINGS", "CODE"))


def paths(shape):
    if shape.GetGeometryCount() == 0:
        return [shape.GetPoints() or []]
    return [path for part in range(shape.GetGeometryCount()) for path in paths(shape.GetGeometryRef(part))]


def outline(shape):
    """The geometry, whatever the start, the direction and the order of its rings."""
    if shape is None:
        return None
    steps = (sorted(pair) for path in paths(shape) for pair in zip(path, path[1:] or path, strict=False))
    return shape.GetGeometryType(), tuple(sorted(map(tuple, steps)))


def snapshot(dataset):
    """All the data, for comparing with ==. Nulls, findings and the order of rows are left out."""

    def key(row):
        return repr(
            sorted((name, value) for name, value in row.items() if name not in ("shape", "wkt") and value is not None)
        )

    names = (layer.GetName() for layer in layers(dataset) if layer.GetName() != "FINDINGS")
    return {name: Counter((key(row), outline(row["shape"])) for row in rows(dataset, name)) for name in names}


def box(west, south, east, north):
    return f"POLYGON (({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))"


def source(tables, epsg=2154):
    """A dataset in memory from {layer: [(wkt, {field: value})]}. The field `style` is the style string."""
    dataset = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
    for name, features in tables.items():
        add_layer(dataset, name, features, epsg)
    return dataset


def add_layer(dataset, name, features, epsg=2154):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg or 4326)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    is_spatial = any(wkt for wkt, _ in features)
    layer = dataset.CreateLayer(
        name, crs if epsg and is_spatial else None, ogr.wkbUnknown if is_spatial else ogr.wkbNone
    )
    for field, value in {k: v for _, values in features for k, v in values.items() if v is not None}.items():
        if field != "style":
            layer.CreateField(
                ogr.FieldDefn(field, {int: ogr.OFTInteger64, float: ogr.OFTReal}.get(type(value), ogr.OFTString))
            )
    for wkt, values in features:
        feature = ogr.Feature(layer.GetLayerDefn())
        for field, value in values.items():
            if field == "style":
                feature.SetStyleString(value)
            elif value is not None:
                feature[field] = value
        if wkt:
            feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        layer.CreateFeature(feature)
    return layer


def write(driver, out, dataset, **options):
    """Converts as ogr2ogr does. Raises if closing fails, which the bindings do not always do."""
    errors = []
    options = [f"{k}={v}" for k, v in {"DATE": "2026-01-15", **options}.items() if driver in (EDIGEO, SDTS)]
    written = gdal.VectorTranslate(str(out), dataset, format=driver, datasetCreationOptions=options)
    with contextlib.ExitStack() as stack:
        gdal.DontUseExceptions()
        stack.callback(gdal.UseExceptions)
        gdal.PushErrorHandler(lambda level, _, message: errors.append((level, message)))
        stack.callback(gdal.PopErrorHandler)
        del written
    for level, message in errors:
        if level >= gdal.CE_Failure:
            raise RuntimeError(message)
        gdal.Error(level, 1, message)
    return out


def files_of(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()
    }


def save(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def run(*command, status=0, env=None, **arguments):
    environment = {key: value for key, value in {**os.environ, **(env or {})}.items() if value is not None}
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, errors="replace", env=environment, **arguments
    )
    assert status is None or done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def check(path):
    done = run(ARPENT, "check", "--json", path, status=None)
    found = json.loads(done.stdout)
    assert done.returncode == any(finding["severity"] == "error" for finding in found), done.stderr
    return found


@contextlib.contextmanager
def configured(**options):
    for name, value in options.items():
        gdal.SetConfigOption(name, value)
    try:
        yield
    finally:
        for name in options:
            gdal.SetConfigOption(name, None)
