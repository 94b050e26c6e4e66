#include "read_layer.h"

#include <ogr_api.h>
#include <ogr_recordbatch.h>

#include <algorithm>
#include <cerrno>

#include "feature.h"
#include "geometry.h"

namespace arpent {
namespace {

OGRwkbGeometryType geometry_type(const ArpentLayer &layer) {
    if (!layer.has_geometry) return wkbNone;
    const auto flat = static_cast<OGRwkbGeometryType>(layer.geometry_type % 1000);
    return layer.geometry_type >= 1000 ? OGR_GT_SetZ(flat) : flat;
}

std::unique_ptr<OGRFieldDefn> make_field(const ArpentField &field) {
    auto definition = std::make_unique<OGRFieldDefn>(copy(field.name).c_str(), static_cast<OGRFieldType>(field.type));
    definition->SetSubType(static_cast<OGRFieldSubType>(field.subtype));
    definition->SetWidth(static_cast<int>(field.width));
    definition->SetPrecision(static_cast<int>(field.precision));
    if (field.alias.data) definition->SetAlternativeName(copy(field.alias).c_str());
    if (field.domain.data) definition->SetDomainName(copy(field.domain));
    return definition;
}

class Definition final : public OGRFeatureDefn {
  public:
    explicit Definition(const ArpentLayer &layer) : OGRFeatureDefn(copy(layer.name).c_str()) {
        // AddFieldDefn would copy each field, with its strings.
        apoFieldDefn.reserve(layer.field_count);
        for (const ArpentField &field : Span{layer.fields, layer.field_count}) apoFieldDefn.push_back(make_field(field));
    }

    // GDAL calls this for every value that it frees, and its own makes a second virtual call for the count.
    using OGRFeatureDefn::GetFieldDefn;
    OGRFieldDefn *GetFieldDefn(int field) override {
        const auto index = static_cast<size_t>(field);
        return index < apoFieldDefn.size() ? apoFieldDefn[index].get() : OGRFeatureDefn::GetFieldDefn(field);
    }
};

} // namespace

ReadLayer::ReadLayer(GDALDataset &dataset, CursorHandle cursor, const ArpentLayer &layer,
                     OGRSpatialReference *system)
    : dataset_(dataset), cursor_(std::move(cursor)), definition_(new Definition(layer)), system_(system),
      count_(layer.feature_count), extent_(layer.extent), has_native_arrow_(layer.has_native_arrow),
      has_utf8_text_(layer.has_utf8_text), leaves_nulls_unset_(layer.leaves_nulls_unset) {
    definition_->Reference();
    SetDescription(definition_->GetName());
    definition_->SetGeomType(geometry_type(layer));
    if (layer.has_geometry) definition_->GetGeomFieldDefn(0)->SetSpatialRef(system);
}

ReadLayer::~ReadLayer() { definition_->Release(); }

int ReadLayer::TestCapability(const char *capability) ARPENT_CONST {
    const auto is = [&](const char *name) { return EQUAL(capability, name); };
    if (is(OLCFastFeatureCount) || is(OLCFastSetNextByIndex)) return !is_filtered();
    if (is(OLCFastGetArrowStream)) return has_native_arrow_ && !is_filtered();
    if (is(OLCStringsAsUTF8)) return has_utf8_text_;
    if (is(OLCCurveGeometries)) return dataset_.TestCapability(ODsCCurveGeometries);
    return is(OLCRandomRead) || is(OLCFastSpatialFilter) || is(OLCFastGetExtent) || is(OLCIgnoreFields) ||
           is(OLCZGeometries);
}

// OGRLayer calls this whenever a filter changes.
void ReadLayer::ResetReading() {
    const ArpentBounds window{m_sFilterEnvelope.MinX, m_sFilterEnvelope.MinY, m_sFilterEnvelope.MaxX,
                              m_sFilterEnvelope.MaxY};
    core->cursor_seek(cursor_.get(), 0, m_poFilterGeom && definition_->GetGeomFieldCount() > 0 ? &window : nullptr);
}

// Filters must see what the caller has asked to ignore.
std::unique_ptr<OGRFeature> ReadLayer::make_feature(const ArpentStoredRow &row, bool is_for_filters) const {
    auto feature = std::make_unique<Feature>(definition_);
    feature->SetFID(row.fid);
    feature->set_fields(row, is_for_filters && m_poAttrQuery, leaves_nulls_unset_);
    if (row.wkb.data && (is_for_filters || !definition_->IsGeometryIgnored()))
        feature->SetGeometryDirectly(make_geometry(row.wkb, system_).release());
    if (row.style.data && !definition_->IsStyleIgnored()) feature->set_style(row.style);
    return feature;
}

void ReadLayer::drop_ignored(OGRFeature &feature) const {
    for (int field = 0; field < definition_->GetFieldCount(); field++)
        if (definition_->GetFieldDefnUnsafe(field)->IsIgnored()) feature.UnsetField(field);
    if (definition_->IsGeometryIgnored()) feature.SetGeometryDirectly(nullptr);
}

OGRFeature *ReadLayer::GetNextFeature() {
    return guarded<OGRFeature *>(nullptr, [&]() -> OGRFeature * {
        for (ArpentStoredRow row; core->cursor_next(cursor_.get(), &row) == ARPENT_FOUND;) {
            auto feature = make_feature(row, is_filtered());
            if (m_poFilterGeom && row.wkb.data && !FilterGeometry(feature->GetGeometryRef())) continue;
            if (m_poAttrQuery && !m_poAttrQuery->Evaluate(feature.get())) continue;
            if (is_filtered()) drop_ignored(*feature);
            return feature.release();
        }
        return nullptr;
    });
}

OGRFeature *ReadLayer::GetFeature(GIntBig fid) {
    ArpentStoredRow row;
    if (core->cursor_fetch(cursor_.get(), fid, &row) != ARPENT_FOUND) return nullptr;
    return guarded<OGRFeature *>(nullptr, [&] { return make_feature(row, false).release(); });
}

OGRErr ReadLayer::SetNextByIndex(GIntBig index) {
    if (is_filtered() && index >= 0) return OGRLayer::SetNextByIndex(index);
    const bool exists = index >= 0 && index < count_;
    if (!core->cursor_seek(cursor_.get(), exists ? index : count_, nullptr)) return OGRERR_FAILURE;
    return exists ? OGRERR_NONE : ARPENT_NO_SUCH_INDEX;
}

GIntBig ReadLayer::GetFeatureCount(int force) { return is_filtered() ? OGRLayer::GetFeatureCount(force) : count_; }

OGRErr ReadLayer::copy_extent(OGREnvelope *extent) const {
    if (extent_.min_x > extent_.max_x) return OGRERR_FAILURE;
    extent->MinX = extent_.min_x;
    extent->MinY = extent_.min_y;
    extent->MaxX = extent_.max_x;
    extent->MaxY = extent_.max_y;
    return OGRERR_NONE;
}

// The schema stays GDAL's own, so that it carries whatever metadata this version of GDAL puts there.
int ReadLayer::GetNextArrowArray(ArrowArrayStream *stream, ArrowArray *array) {
    return guarded(EIO, [&] {
        if (!has_native_arrow_ || is_filtered()) return OGRLayer::GetNextArrowArray(stream, array);
        const int count = definition_->GetFieldCount();
        const auto wanted = std::make_unique<bool[]>(static_cast<size_t>(count) + 2);
        bool *flag = wanted.get();
        *flag++ = m_aosArrowArrayStreamOptions.FetchBool("INCLUDE_FID", true);
        for (int field = 0; field < count; field++) *flag++ = !definition_->GetFieldDefnUnsafe(field)->IsIgnored();
        *flag = definition_->GetGeomFieldCount() > 0 && !definition_->IsGeometryIgnored();
        const int max_rows = atoi(m_aosArrowArrayStreamOptions.FetchNameValueDef("MAX_FEATURES_IN_BATCH", "65536"));
        *array = ArrowArray{};
        const auto status = core->cursor_next_batch(cursor_.get(), wanted.get(), static_cast<size_t>(std::max(max_rows, 1)), array);
        return status == ARPENT_FAILED ? EIO : 0;
    });
}

} // namespace arpent
