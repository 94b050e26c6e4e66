"""Lists each parcel with its area, through geopandas: parcels_geopandas.py DATASET"""

import sys

import geopandas

parcels = geopandas.read_file(sys.argv[1], layer="PARCELLE")
for identifier, area in zip(parcels["ID"], parcels.area.fillna(0), strict=True):
    print(identifier, f"{area:.0f}")
