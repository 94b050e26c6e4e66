#include "write_dataset.h"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "domains.h"
#include "read_layer.h"
#include "write_layer.h"

namespace arpent {
namespace {

using CreationHandle = std::unique_ptr<ArpentCreation, void (*)(ArpentCreation *)>;

// The failure that GDAL reported last on this thread, unless it has been cleared.
std::string pending_failure() {
    if (CPLGetLastErrorType() < CE_Failure) return {};
    return std::to_string(CPLGetErrorCounter()) + CPLGetLastErrorMsg();
}

// Nothing reaches the disk before it is closed, since topology needs every feature.
class WriteDataset final : public GDALDataset {
  public:
    WriteDataset(CreationHandle creation, std::unique_ptr<GDALDataset> earlier)
        : creation_(std::move(creation)), earlier_(std::move(earlier)), is_changed_(!earlier_) {
        eAccess = GA_Update;
        if (!earlier_) return;
        for (OGRLayer *layer : earlier_->GetLayers()) {
            layers_.push_back(layer);
            static_cast<ReadLayer *>(layer)->on_append([this, layer](OGRFeature *feature) { return append(*layer, feature); });
        }
        for (const std::string &name : earlier_->GetFieldDomainNames())
            m_oMapFieldDomains[name].reset(earlier_->GetFieldDomain(name)->Clone());
        GDALDataset::SetMetadata(earlier_->GetMetadata());
    }

    ~WriteDataset() override { finish(); }

#if ARPENT_HAS_CLOSE
    CPLErr Close(ARPENT_CLOSE_PARAMETERS) override {
        const bool is_written = finish();
        return GDALDataset::Close() == CE_None && is_written ? CE_None : CE_Failure;
    }
#endif

    int GetLayerCount() ARPENT_CONST override { return static_cast<int>(layers_.size()); }

    ARPENT_CONST OGRLayer *GetLayer(int number) ARPENT_CONST override {
        return number >= 0 && number < GetLayerCount() ? layers_[static_cast<size_t>(number)] : nullptr;
    }

    int TestCapability(const char *capability) ARPENT_CONST override {
        const auto is = [&](const char *name) { return EQUAL(capability, name); };
        return is(ODsCCreateLayer) || is(ODsCDeleteLayer) || is(ODsCAddFieldDomain) || is(ODsCRandomLayerWrite) ||
               is(ODsCZGeometries) || is(ODsCCurveGeometries) || is(ODsCMeasuredGeometries);
    }

    std::vector<std::string> GetRelationshipNames(CSLConstList options) const override {
        return earlier_ ? earlier_->GetRelationshipNames(options) : std::vector<std::string>();
    }

    const GDALRelationship *GetRelationship(const std::string &name) const override {
        return earlier_ ? earlier_->GetRelationship(name) : nullptr;
    }

    bool AddFieldDomain(std::unique_ptr<OGRFieldDomain> &&domain, std::string &) override {
        return guarded(false, [&] {
            const std::string name = domain->GetName();
            m_oMapFieldDomains[name] = std::move(domain);
            return true;
        });
    }

    OGRErr DeleteLayer(int number) override {
        if (!GetLayer(number)) return OGRERR_FAILURE;
        layers_.erase(layers_.begin() + number);
        is_changed_ = true;
        return OGRERR_NONE;
    }

  protected:
#if ARPENT_HAS_CONST_CREATION
    OGRLayer *ICreateLayer(const char *name, const OGRGeomFieldDefn *geometry, CSLConstList) override {
        return add_layer(name, geometry ? geometry->GetType() : wkbNone, geometry ? geometry->GetSpatialRef() : nullptr);
    }
#else
    OGRLayer *ICreateLayer(const char *name, ARPENT_SYSTEM_CONST OGRSpatialReference *system, OGRwkbGeometryType type, char **) override {
        return add_layer(name, type, system);
    }
#endif

  private:
    WriteLayer *add_layer(const char *name, OGRwkbGeometryType type, const OGRSpatialReference *system) {
        return guarded<WriteLayer *>(nullptr, [&] {
            if (GDALDataset::GetLayerByName(name)) throw std::runtime_error(std::string("there is already a layer ") + name);
            owned_.push_back(std::make_unique<WriteLayer>(*this, creation_.get(), name, type, system));
            layers_.push_back(owned_.back().get());
            is_changed_ = true;
            return owned_.back().get();
        });
    }

    OGRErr append(OGRLayer &earlier, OGRFeature *feature) {
        return guarded<OGRErr>(OGRERR_FAILURE, [&] {
            WriteLayer *&copy = appended_[&earlier];
            if (!copy) copy = &copy_of(earlier);
            is_changed_ = true;
            return copy->ICreateFeature(feature);
        });
    }

    // What is to be written for one of `layers_`.
    const WriteLayer &content_of(OGRLayer &layer) {
        if (const auto *created = dynamic_cast<WriteLayer *>(&layer)) return *created;
        if (const WriteLayer *appended = appended_[&layer]) return *appended;
        if (!EQUAL(layer.GetName(), "FINDINGS"))
            CPLError(CE_Warning, CPLE_AppDefined, "layer %s is kept from the earlier %s", layer.GetName(), GetDescription());
        return copy_of(layer);
    }

    // GDAL does not tell a driver that a command failed: it closes the dataset as it would a finished one.
    void refuse_to_spoil_earlier_output() const {
        const std::string failure = pending_failure();
        const char *cause = nullptr;
        if (!failure.empty() && failure != failure_before_) cause = "an error came just before it was closed";
        else if (layers_.empty()) cause = "there is no layer to write";
        if (cause && core->creation_replaces(creation_.get()))
            throw std::runtime_error(std::string(GetDescription()) + " is left as it was, since " + cause);
    }

    WriteLayer &copy_of(OGRLayer &source) {
        const std::string name = source.GetName();
        owned_.push_back(std::make_unique<WriteLayer>(*this, creation_.get(), name.c_str(), source.GetGeomType(),
                                                      source.GetSpatialRef()));
        WriteLayer &layer = *owned_.back();
        for (int field = 0; field < source.GetLayerDefn()->GetFieldCount(); field++)
            layer.CreateField(source.GetLayerDefn()->GetFieldDefn(field), false);
        source.SetIgnoredFields(nullptr);
        source.SetAttributeFilter(nullptr);
        source.SetSpatialFilter(nullptr);
        for (const auto &feature : source) layer.ICreateFeature(feature.get());
        if (layer.GetFeatureCount(true) != source.GetFeatureCount(true)) throw std::runtime_error("cannot read layer " + name);
        return layer;
    }

    bool finish() {
        return !std::exchange(is_changed_, false) || guarded(false, [&] {
            refuse_to_spoil_earlier_output();
            Keeper keeper;
            std::vector<ArpentLayer> layers;
            std::vector<ArpentRows *> rows;
            for (OGRLayer *listed : layers_) {
                const WriteLayer &layer = content_of(*listed);
                if (layer.has_failed()) throw std::runtime_error("a feature was refused, so nothing is written");
                layers.push_back(layer.describe(keeper));
                rows.push_back(layer.rows());
            }
            std::vector<ArpentDomain> domains;
            for (const auto &entry : m_oMapFieldDomains) domains.push_back(describe_domain(*entry.second, keeper));
            std::vector<ArpentPair> metadata;
            for (CSLConstList item = GetMetadata(); item && *item; item++)
                if (const std::string_view text = *item; text.find('=') != text.npos)
                    metadata.push_back({borrow(text.substr(0, text.find('='))), borrow(text.substr(text.find('=') + 1))});
            ArpentContents contents{};
            contents.layers = layers.data();
            contents.layer_count = layers.size();
            contents.domains = domains.data();
            contents.domain_count = domains.size();
            contents.metadata = metadata.data();
            contents.metadata_count = metadata.size();
            return core->creation_finish(creation_.get(), &contents, rows.data());
        });
    }

    CreationHandle creation_;
    std::unique_ptr<GDALDataset> earlier_;
    // Those of `earlier_` and of `owned_` that have not been deleted.
    std::vector<OGRLayer *> layers_;
    std::vector<std::unique_ptr<WriteLayer>> owned_;
    // Copies of the layers of `earlier_` that have gained features.
    std::map<OGRLayer *, WriteLayer *> appended_;
    const std::string failure_before_ = pending_failure();
    bool is_changed_;
};

} // namespace

GDALDataset *create_dataset(size_t driver, const char *path, const char *const *options,
                            std::unique_ptr<GDALDataset> earlier) {
    CreationHandle creation(core->creation_new(driver, path, options), core->creation_free);
    if (!creation) return nullptr;
    return guarded<GDALDataset *>(nullptr, [&] { return new WriteDataset(std::move(creation), std::move(earlier)); });
}

} // namespace arpent
