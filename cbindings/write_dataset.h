// The GDALDataset of something being created, or written anew.
#pragma once

#include <gdal_priv.h>

#include <memory>

namespace arpent {

// Null after an error. The layers of `earlier`, if any, stay until they are deleted.
GDALDataset *create_dataset(size_t driver, const char *path, const char *const *options,
                            std::unique_ptr<GDALDataset> earlier);

} // namespace arpent
