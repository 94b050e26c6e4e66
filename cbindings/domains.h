// Field domains, to and from their form in arpent.h.
#pragma once

#include <ogr_feature.h>

#include <memory>

#include "boundary.h"

namespace arpent {

// Null for one that OGR has no class for.
std::unique_ptr<OGRFieldDomain> make_domain(const ArpentDomain &domain);

ArpentDomain describe_domain(const OGRFieldDomain &domain, Keeper &keeper);

} // namespace arpent
