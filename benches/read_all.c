/* read_all DRIVER FIRST PATH...: prints the seconds that GDAL takes to give every feature of the PATHs.
 * FIRST is read before the clock starts, so that loading PROJ's database is not counted. */
#include <gdal.h>
#include <ogr_api.h>
#include <stdio.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* The number of features: zero is a failure. */
static long read_dataset(const char *driver, const char *path) {
    const char *const only[] = {driver, NULL};
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, only, NULL, NULL);
    if (!dataset) return 0;
    long count = 0;
    for (int index = 0; index < GDALDatasetGetLayerCount(dataset); index++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, index);
        for (OGRFeatureH feature; (feature = OGR_L_GetNextFeature(layer)); count++) OGR_F_Destroy(feature);
    }
    GDALClose(dataset);
    return count;
}

int main(int count, char **arguments) {
    GDALAllRegister();
    double start = 0;
    for (int index = 2; index < count; index++) {
        if (read_dataset(arguments[1], arguments[index]) == 0) {
            fprintf(stderr, "%s finds no feature in %s\n", arguments[1], arguments[index]);
            return 1;
        }
        if (index == 2) start = now();
    }
    printf("%f\n", now() - start);
    return count > 3 ? 0 : 2;
}
