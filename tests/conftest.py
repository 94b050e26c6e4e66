import os

import pytest
from osgeo import gdal

gdal.UseExceptions()


def pytest_sessionstart():
    # Without the plugin, GDAL's own driver would open a .THF and many tests would still pass.
    if gdal.GetDriverByName("EDIGEO_PCI") is None or gdal.GetDriverByName("SDTS_CADD") is None:
        pytest.exit(f"GDAL does not load the plugin from {os.environ.get('GDAL_DRIVER_PATH')}")


@pytest.fixture(autouse=True)
def warnings():
    """What GDAL's error handler is told during the test."""
    messages = []
    gdal.PushErrorHandler(lambda level, _, message: messages.append(message) if level >= gdal.CE_Warning else None)
    yield messages
    gdal.PopErrorHandler()
