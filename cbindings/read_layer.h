// The OGRLayer of something that was opened.
#pragma once

#include <ogrsf_frmts.h>

#include <functional>
#include <memory>

#include "boundary.h"

namespace arpent {

using CursorHandle = std::unique_ptr<ArpentCursor, void (*)(ArpentCursor *)>;

class ReadLayer final : public OGRLayer {
  public:
    ReadLayer(GDALDataset &dataset, CursorHandle cursor, const ArpentLayer &layer, OGRSpatialReference *system);
    ~ReadLayer() override;

    GDALDataset *GetDataset() override { return &dataset_; }
    ARPENT_CONST OGRFeatureDefn *GetLayerDefn() ARPENT_CONST override { return definition_; }
    int TestCapability(const char *capability) ARPENT_CONST override;

    void ResetReading() override;
    OGRFeature *GetNextFeature() override;
    OGRFeature *GetFeature(GIntBig fid) override;
    OGRErr SetNextByIndex(GIntBig index) override;
    GIntBig GetFeatureCount(int force) override;

#if ARPENT_HAS_INNER_METHODS
    OGRErr IGetExtent(int, OGREnvelope *extent, bool) override { return copy_extent(extent); }
#else
    OGRErr GetExtent(OGREnvelope *extent, int) override { return copy_extent(extent); }
    OGRErr GetExtent(int field, OGREnvelope *extent, int force) override {
        return OGRLayer::GetExtent(field, extent, force);
    }
#endif

    // A dataset that is open for update takes the features that are appended to its layers.
    void on_append(std::function<OGRErr(OGRFeature *)> append) { append_ = std::move(append); }

  protected:
    OGRErr ICreateFeature(OGRFeature *feature) override {
        return append_ ? append_(feature) : OGRLayer::ICreateFeature(feature);
    }
    int GetNextArrowArray(ArrowArrayStream *stream, ArrowArray *array) override;

  private:
    bool is_filtered() const { return m_poFilterGeom || m_poAttrQuery; }
    OGRErr copy_extent(OGREnvelope *extent) const;
    std::unique_ptr<OGRFeature> make_feature(const ArpentStoredRow &row, bool is_for_filters) const;
    void drop_ignored(OGRFeature &feature) const;

    GDALDataset &dataset_;
    CursorHandle cursor_;
    std::function<OGRErr(OGRFeature *)> append_;
    OGRFeatureDefn *definition_;
    OGRSpatialReference *system_;
    GIntBig count_;
    ArpentBounds extent_;
    bool has_native_arrow_, has_utf8_text_, leaves_nulls_unset_;
};

} // namespace arpent
