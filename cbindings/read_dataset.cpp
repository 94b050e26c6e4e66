// The GDALDataset of something that was opened.

#include <gdal_priv.h>

#include <map>
#include <memory>
#include <optional>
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

std::unique_ptr<GDALRelationship> make_relationship(const ArpentRelationship &link) {
    GDALRelationship relationship(copy(link.name), copy(link.parent_layer), copy(link.child_layer), GRC_MANY_TO_MANY);
    relationship.SetMappingTableName(copy(link.table));
    relationship.SetLeftTableFields({copy(link.key)});
    relationship.SetLeftMappingTableFields({copy(link.parent_key)});
    relationship.SetRightTableFields({copy(link.key)});
    relationship.SetRightMappingTableFields({copy(link.child_key)});
    // With "features", ogr2ogr would declare it in a GeoPackage, whose standard wants other columns in the link table.
    relationship.SetRelatedTableType("feature");
    return std::make_unique<GDALRelationship>(std::move(relationship));
}

template <typename Item> using ByName = std::map<std::string, std::unique_ptr<Item>>;

template <typename Item> std::vector<std::string> names_in(const ByName<Item> &items) {
    std::vector<std::string> names;
    for (const auto &entry : items) names.push_back(entry.first);
    return names;
}

template <typename Item> const Item *find_in(const ByName<Item> &items, const std::string &name) {
    const auto found = items.find(name);
    return found != items.end() ? found->second.get() : nullptr;
}

class ReadDataset final : public GDALDataset {
  public:
    ReadDataset(DatasetHandle handle, const ArpentContents &contents) : handle_(std::move(handle)), contents_(contents) {
        std::map<std::pair<uint32_t, std::string_view>, System> systems;
        for (const ArpentLayer &layer : Span{contents.layers, contents.layer_count}) {
            const auto [known, is_new] = systems.try_emplace({layer.epsg, view(layer.wkt)});
            if (is_new) known->second = make_system(layer);
            CursorHandle cursor(core->cursor_new(handle_.get(), layers_.size()), core->cursor_free);
            if (!cursor) throw std::runtime_error("cannot open a layer");
            layers_.push_back(std::make_unique<ReadLayer>(*this, std::move(cursor), layer, known->second.get()));
            if (layer.other_name.data) other_names_[copy(layer.other_name)] = layers_.back().get();
        }
        for (const ArpentPair &item : Span{contents.metadata, contents.metadata_count})
            GDALDataset::SetMetadataItem(copy(item.key).c_str(), copy(item.value).c_str());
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

    char **GetFileList() override {
        return guarded<char **>(nullptr, [&] {
            CPLStringList files;
            for (const ArpentText &file : Span{contents_.files, contents_.file_count})
                files.AddStringDirectly(duplicate(file));
            return files.StealList();
        });
    }

    std::vector<std::string> GetFieldDomainNames(CSLConstList) const override {
        return guarded(std::vector<std::string>(), [&] { return names_in(domains()); });
    }

    const OGRFieldDomain *GetFieldDomain(const std::string &name) const override {
        return guarded<const OGRFieldDomain *>(nullptr, [&] { return find_in(domains(), name); });
    }

    std::vector<std::string> GetRelationshipNames(CSLConstList) const override {
        return guarded(std::vector<std::string>(), [&] { return names_in(relationships()); });
    }

    const GDALRelationship *GetRelationship(const std::string &name) const override {
        return guarded<const GDALRelationship *>(nullptr, [&] { return find_in(relationships(), name); });
    }

  private:
    // These two are made when they are first asked for: QGIS opens a dataset many times, mostly for its rows.
    const ByName<OGRFieldDomain> &domains() const {
        if (domains_) return *domains_;
        ByName<OGRFieldDomain> all;
        for (const ArpentDomain &domain : Span{contents_.domains, contents_.domain_count})
            if (auto made = make_domain(domain)) all[copy(domain.name)] = std::move(made);
        return domains_.emplace(std::move(all));
    }

    const ByName<GDALRelationship> &relationships() const {
        if (relationships_) return *relationships_;
        ByName<GDALRelationship> all;
        for (const ArpentRelationship &link : Span{contents_.relationships, contents_.relationship_count})
            all.emplace(copy(link.name), make_relationship(link));
        return relationships_.emplace(std::move(all));
    }

    DatasetHandle handle_;
    ArpentContents contents_;
    std::vector<std::unique_ptr<ReadLayer>> layers_;
    std::map<std::string, OGRLayer *> other_names_;
    mutable std::optional<ByName<OGRFieldDomain>> domains_;
    mutable std::optional<ByName<GDALRelationship>> relationships_;
    std::unique_ptr<GDALDataset> companion_;
};

} // namespace
} // namespace arpent

void *arpent_wrap_dataset(ArpentDataset *dataset, const ArpentContents *contents) {
    using namespace arpent;
    DatasetHandle handle(dataset, core->dataset_free);
    return guarded<GDALDataset *>(nullptr, [&] { return new ReadDataset(std::move(handle), *contents); });
}
