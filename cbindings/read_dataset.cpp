// The GDALDataset of something that was opened.

#include <gdal_priv.h>

#include <map>
#include <memory>
#include <stdexcept>
#include <vector>

#include "domains.h"
#include "read_layer.h"

namespace arpent {
namespace {

using DatasetHandle = std::unique_ptr<ArpentDataset, void (*)(ArpentDataset *)>;

struct ReleaseSystem {
    void operator()(OGRSpatialReference *system) const { system->Release(); }
};
using System = std::unique_ptr<OGRSpatialReference, ReleaseSystem>;

System make_system(const ArpentLayer &layer) {
    if (layer.epsg == 0 && !layer.wkt.data) return nullptr;
    System system(new OGRSpatialReference());
    system->SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    const OGRErr status = layer.epsg != 0 ? system->importFromEPSG(static_cast<int>(layer.epsg))
                                          : system->importFromWkt(copy(layer.wkt).c_str());
    if (status == OGRERR_NONE) return system;
    CPLError(CE_Warning, CPLE_AppDefined, "PROJ does not know the CRS of %s", copy(layer.name).c_str());
    return nullptr;
}

GDALRelationship make_relationship(const ArpentRelationship &link) {
    GDALRelationship relationship(copy(link.name), copy(link.parent_layer), copy(link.child_layer), GRC_MANY_TO_MANY);
    relationship.SetMappingTableName(copy(link.table));
    relationship.SetLeftTableFields({copy(link.key)});
    relationship.SetLeftMappingTableFields({copy(link.parent_key)});
    relationship.SetRightTableFields({copy(link.key)});
    relationship.SetRightMappingTableFields({copy(link.child_key)});
    // With "features", ogr2ogr would declare it in a GeoPackage, whose standard wants other columns in the link table.
    relationship.SetRelatedTableType("feature");
    return relationship;
}

class ReadDataset final : public GDALDataset {
  public:
    ReadDataset(DatasetHandle handle, const ArpentContents &contents) : handle_(std::move(handle)) {
        std::map<std::pair<uint32_t, std::string_view>, System> systems;
        for (const ArpentLayer &layer : Span{contents.layers, contents.layer_count}) {
            const auto [known, is_new] = systems.try_emplace({layer.epsg, view(layer.wkt)});
            if (is_new) known->second = make_system(layer);
            CursorHandle cursor(core->cursor_new(handle_.get(), layers_.size()), core->cursor_free);
            if (!cursor) throw std::runtime_error("cannot open a layer");
            layers_.push_back(std::make_unique<ReadLayer>(*this, std::move(cursor), layer, known->second.get()));
            if (layer.other_name.data) other_names_[copy(layer.other_name)] = layers_.back().get();
        }
        for (const ArpentDomain &domain : Span{contents.domains, contents.domain_count})
            if (auto made = make_domain(domain)) m_oMapFieldDomains[copy(domain.name)] = std::move(made);
        for (const ArpentRelationship &link : Span{contents.relationships, contents.relationship_count})
            relationships_.emplace(copy(link.name), make_relationship(link));
        for (const ArpentPair &item : Span{contents.metadata, contents.metadata_count})
            GDALDataset::SetMetadataItem(copy(item.key).c_str(), copy(item.value).c_str());
        for (const ArpentText &file : Span{contents.files, contents.file_count})
            files_.AddStringDirectly(duplicate(file));
    }

    int GetLayerCount() ARPENT_CONST override { return static_cast<int>(layers_.size()); }

    ARPENT_CONST OGRLayer *GetLayer(int number) ARPENT_CONST override {
        return number >= 0 && number < GetLayerCount() ? layers_[static_cast<size_t>(number)].get() : nullptr;
    }

    OGRLayer *GetLayerByName(const char *name) override {
        if (OGRLayer *layer = GDALDataset::GetLayerByName(name); layer || !name) return layer;
        return guarded<OGRLayer *>(nullptr, [&]() -> OGRLayer * {
            const auto found = other_names_.find(name);
            if (found != other_names_.end()) return found->second;
            if (!companion_) companion_.reset(static_cast<GDALDataset *>(core->open_companion(handle_.get(), name)));
            return companion_ ? companion_->GetLayerByName(name) : nullptr;
        });
    }

    int TestCapability(const char *capability) ARPENT_CONST override {
        if (EQUAL(capability, ODsCCurveGeometries)) return poDriver && poDriver->GetMetadataItem(GDAL_DCAP_CURVE_GEOMETRIES);
        return EQUAL(capability, ODsCZGeometries);
    }

    char **GetFileList() override { return CSLDuplicate(files_.List()); }

    std::vector<std::string> GetRelationshipNames(CSLConstList) const override {
        return guarded(std::vector<std::string>(), [&] {
            std::vector<std::string> names;
            for (const auto &entry : relationships_) names.push_back(entry.first);
            return names;
        });
    }

    const GDALRelationship *GetRelationship(const std::string &name) const override {
        const auto found = relationships_.find(name);
        return found != relationships_.end() ? &found->second : nullptr;
    }

  private:
    DatasetHandle handle_;
    std::vector<std::unique_ptr<ReadLayer>> layers_;
    std::map<std::string, OGRLayer *> other_names_;
    std::map<std::string, GDALRelationship> relationships_;
    CPLStringList files_;
    std::unique_ptr<GDALDataset> companion_;
};

} // namespace
} // namespace arpent

void *arpent_wrap_dataset(ArpentDataset *dataset, const ArpentContents *contents) {
    using namespace arpent;
    DatasetHandle handle(dataset, core->dataset_free);
    return guarded<GDALDataset *>(nullptr, [&] { return new ReadDataset(std::move(handle), *contents); });
}
