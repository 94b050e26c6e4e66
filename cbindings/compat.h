// Every difference between the GDAL versions that Arpent builds against.
#pragma once

#include <gdal_version.h>

#define ARPENT_GDAL_AT_LEAST(major, minor) (GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(major, minor, 0))

#if !ARPENT_GDAL_AT_LEAST(3, 6)
#error "Arpent needs GDAL 3.6 or later"
#endif

// Close() lets a dataset report a failure to finish. It took progress arguments in 3.13.
#define ARPENT_HAS_CLOSE ARPENT_GDAL_AT_LEAST(3, 7)
#if ARPENT_GDAL_AT_LEAST(3, 13)
#define ARPENT_CLOSE_PARAMETERS GDALProgressFunc = nullptr, void * = nullptr
#else
#define ARPENT_CLOSE_PARAMETERS
#endif

// ogr2ogr copies through Arrow where both layers allow it.
#define ARPENT_HAS_ARROW_WRITING ARPENT_GDAL_AT_LEAST(3, 8)

// ICreateLayer takes a geometry field, and CreateField a pointer to const.
#define ARPENT_HAS_CONST_CREATION ARPENT_GDAL_AT_LEAST(3, 9)
#if ARPENT_HAS_CONST_CREATION
#define ARPENT_CREATION_CONST const
#else
#define ARPENT_CREATION_CONST
#endif

// Before that, ICreateLayer took a CRS, which became const in 3.8.
#if ARPENT_GDAL_AT_LEAST(3, 8)
#define ARPENT_SYSTEM_CONST const
#else
#define ARPENT_SYSTEM_CONST
#endif

// Create() deletes a folder that is in its way, where it used to delete only files.
#define ARPENT_CREATE_DELETES_FOLDERS ARPENT_GDAL_AT_LEAST(3, 11)

// IGetExtent and ISetSpatialFilter replace GetExtent and SetSpatialFilter.
#define ARPENT_HAS_INNER_METHODS ARPENT_GDAL_AT_LEAST(3, 11)

// What SetNextByIndex answers for an index that no feature has.
#if ARPENT_GDAL_AT_LEAST(3, 12)
#define ARPENT_NO_SUCH_INDEX OGRERR_NON_EXISTING_FEATURE
#else
#define ARPENT_NO_SUCH_INDEX OGRERR_FAILURE
#endif

// Getters became const.
#if ARPENT_GDAL_AT_LEAST(3, 12)
#define ARPENT_CONST const
#else
#define ARPENT_CONST
#endif
