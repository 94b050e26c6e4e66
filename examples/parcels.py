"""Lists each parcel with its area, through GDAL's own bindings: parcels.py DATASET"""

import sys

from osgeo import gdal

gdal.UseExceptions()
dataset = gdal.OpenEx(sys.argv[1], gdal.OF_VECTOR, allowed_drivers=["EDIGEO_PCI"])
for parcel in dataset.GetLayerByName("PARCELLE"):
    shape = parcel.geometry()
    print(parcel["ID"], f"{shape.GetArea() if shape else 0:.0f}")
