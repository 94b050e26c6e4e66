// The OGRLayer of something being created. It hands each feature to Rust, which stores it until the end.
#pragma once

#include <ogrsf_frmts.h>

#include <memory>
#include <vector>

#include "boundary.h"

namespace arpent {

class WriteLayer final : public OGRLayer {
  public:
    WriteLayer(GDALDataset &dataset, const ArpentCreation *creation, const char *name, OGRwkbGeometryType type,
               const OGRSpatialReference *system);
    ~WriteLayer() override;

    GDALDataset *GetDataset() override { return &dataset_; }
    ARPENT_CONST OGRFeatureDefn *GetLayerDefn() ARPENT_CONST override { return definition_; }
    int TestCapability(const char *capability) ARPENT_CONST override;
    void ResetReading() override {}
    OGRFeature *GetNextFeature() override { return nullptr; }
    GIntBig GetFeatureCount(int) override { return count_; }

    OGRErr CreateField(ARPENT_CREATION_CONST OGRFieldDefn *field, int may_approximate) override;
    OGRErr ICreateFeature(OGRFeature *feature) override;

#if ARPENT_HAS_ARROW_WRITING
    // This makes ogr2ogr send features instead.
    bool IsArrowSchemaSupported(const ArrowSchema *, CSLConstList, std::string &reason) const override {
        reason = "Arrow does not carry style strings";
        return false;
    }
#endif

    ArpentLayer describe(Keeper &keeper) const;
    ArpentRows *rows() const { return rows_.get(); }
    // A feature was refused, so the layer is not what the caller sent.
    bool has_failed() const { return has_failed_; }

  private:
    ArpentText wkb_of(const OGRGeometry *geometry);
    void warn_once(bool &was_told, const char *loss) const;

    GDALDataset &dataset_;
    OGRFeatureDefn *definition_;
    std::unique_ptr<ArpentRows, void (*)(ArpentRows *)> rows_;
    GIntBig count_ = 0;
    bool has_failed_ = false, was_told_of_measures_ = false, was_told_of_surfaces_ = false;
    // Scratch space for one feature.
    std::vector<ArpentValue> values_;
    std::vector<std::string> texts_;
    std::vector<unsigned char> wkb_;
};

} // namespace arpent
