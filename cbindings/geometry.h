// The OGRGeometry of a row that was read.
#pragma once

#include <ogr_geometry.h>

#include <memory>

#include "boundary.h"

namespace arpent {

// `wkb` is Rust's own, and so well formed.
std::unique_ptr<OGRGeometry> make_geometry(ArpentText wkb, OGRSpatialReference *system);

} // namespace arpent
