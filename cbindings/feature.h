// The OGRFeature of something that was opened.
#pragma once

#include <ogr_feature.h>

#include "boundary.h"

namespace arpent {

// Most callers delete each feature before they ask for the next, and malloc and free would take much of that time.
// So a deleted feature leaves the memory of its texts to the next one on its thread.
class Feature final : public OGRFeature {
  public:
    using OGRFeature::OGRFeature;
    ~Feature() override;

    // These two are for a new feature.
    void set_fields(ArpentStoredRow row, bool with_ignored, bool leaves_nulls_unset);
    void set_style(ArpentText style);
};

} // namespace arpent
