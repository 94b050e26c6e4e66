/* Lists each parcel with its area.
 *
 *   cc parcels.c -o parcels $(gdal-config --cflags) $(gdal-config --libs)
 *   ./parcels DATASET
 */
#include <gdal.h>
#include <ogr_api.h>
#include <stdio.h>

int main(int count, char **arguments) {
    const char *const drivers[] = {"EDIGEO_PCI", NULL};
    if (count != 2) return 2;
    GDALAllRegister();
    GDALDatasetH dataset = GDALOpenEx(arguments[1], GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, drivers, NULL, NULL);
    if (!dataset) return 1;
    OGRLayerH parcels = GDALDatasetGetLayerByName(dataset, "PARCELLE");
    for (OGRFeatureH parcel; parcels && (parcel = OGR_L_GetNextFeature(parcels)); OGR_F_Destroy(parcel)) {
        OGRGeometryH shape = OGR_F_GetGeometryRef(parcel);
        printf("%s %.0f\n", OGR_F_GetFieldAsString(parcel, OGR_F_GetFieldIndex(parcel, "ID")),
               shape ? OGR_G_Area(shape) : 0);
    }
    GDALClose(dataset);
    return 0;
}
