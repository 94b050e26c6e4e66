/* Opens, reads, writes and fails through GDAL's C API, for Valgrind: client LOT DAMAGED_LOT FOLDER */
#include <cpl_conv.h>
#include <gdal.h>
#include <gdal_utils.h>
#include <ogr_api.h>
#include <ogr_recordbatch.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define REQUIRE(condition) \
    if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, CPLGetLastErrorMsg()), exit(1)

static GDALDatasetH open_checked(const char *path) {
    const char *options[] = {"CHECK=YES", NULL};
    return GDALOpenEx(path, GDAL_OF_VECTOR, NULL, options, NULL);
}

static long read_all(GDALDatasetH dataset) {
    long count = 0;
    for (int number = 0; number < GDALDatasetGetLayerCount(dataset); number++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, number);
        /* A copy has findings of its own. */
        const int is_data = strcmp(OGR_L_GetName(layer), "FINDINGS") != 0;
        for (OGRFeatureH feature; (feature = OGR_L_GetNextFeature(layer)); count += is_data) OGR_F_Destroy(feature);
        struct ArrowArrayStream stream;
        struct ArrowArray array;
        REQUIRE(OGR_L_GetArrowStream(layer, &stream, NULL));
        while (stream.get_next(&stream, &array) == 0 && array.release) array.release(&array);
        stream.release(&stream);
        OGR_L_SetSpatialFilterRect(layer, 700000, 6600000, 700050, 6600050);
        OGR_F_Destroy(OGR_L_GetNextFeature(layer));
        OGR_L_SetSpatialFilter(layer, NULL);
    }
    return count;
}

/* The memory of a deleted feature's texts serves for the next, whatever its caller has put there. */
static void *read_and_shorten(void *layer) {
    OGR_L_ResetReading(layer);
    for (OGRFeatureH feature; (feature = OGR_L_GetNextFeature(layer)); OGR_F_Destroy(feature)) {
        OGR_F_SetFieldString(feature, 0, "");
        OGR_F_SetStyleString(feature, "PEN()");
    }
    return NULL;
}

static OGRFeatureH last_feature;

static void delete_last_feature(void) { OGR_F_Destroy(last_feature); }

static void translate(GDALDatasetH source, const char *path, char **arguments) {
    GDALVectorTranslateOptions *options = GDALVectorTranslateOptionsNew(arguments, NULL);
    CPLErrorReset();
    GDALClose(GDALVectorTranslate(path, NULL, 1, &source, options, NULL));
    GDALVectorTranslateOptionsFree(options);
}

int main(int count, char **arguments) {
    REQUIRE(count == 4);
    GDALAllRegister();
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH lot = open_checked(arguments[1]);
    REQUIRE(lot && strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(lot)), "EDIGEO_PCI") == 0);
    REQUIRE(GDALDatasetGetLayerByName(lot, "PARCELLE_id"));
    const long features = read_all(lot);

    pthread_t thread;
    OGRLayerH parcels = GDALDatasetGetLayerByName(lot, "PARCELLE");
    REQUIRE(pthread_create(&thread, NULL, read_and_shorten, parcels) == 0 && pthread_join(thread, NULL) == 0);
    /* It outlives its dataset, and what its thread keeps. */
    last_feature = OGR_L_GetFeature(parcels, 0);
    REQUIRE(last_feature && atexit(delete_last_feature) == 0);

    char *drivers[] = {"EDIGEO_PCI", "SDTS_CADD"};
    for (int index = 0; index < 2; index++) {
        char *path = CPLStrdup(CPLFormFilename(arguments[3], drivers[index], NULL));
        translate(lot, path, (char *[]){"-f", drivers[index], NULL});
        translate(lot, path, (char *[]){"-overwrite", "BORNE", NULL});
        GDALDatasetH copy = open_checked(path);
        REQUIRE(copy && read_all(copy) == features);
        GDALClose(copy);
        REQUIRE(GDALDeleteDataset(GDALGetDriverByName(drivers[index]), path) == CE_None);
        translate(lot, CPLFormFilename(path, "no/such/folder", NULL), (char *[]){"-f", drivers[index], NULL});
        REQUIRE(CPLGetLastErrorType() == CE_Failure);
        CPLFree(path);
    }
    REQUIRE(!GDALOpenEx(arguments[2], GDAL_OF_VECTOR, NULL, NULL, NULL));
    GDALClose(lot);
    CPLPopErrorHandler();
    puts("ok");
    return 0;
}
