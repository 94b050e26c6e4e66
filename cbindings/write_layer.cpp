#include "write_layer.h"

#include <stdexcept>

namespace arpent {
namespace {

template <typename Item, typename Print> void join(const Item *items, int count, std::string &text, Print print) {
    for (const Item &item : Span{items, static_cast<size_t>(count)}) text.append(print(item)).push_back('\0');
}

// `text` holds the value if the feature does not have it in the form that Rust takes.
ArpentValue value_of(const OGRFeature &feature, int field, OGRFieldType type, std::string &text) {
    if (!feature.IsFieldSetAndNotNull(field)) return {ARPENT_NULL, 0, 0, {}};
    const OGRField &raw = *feature.GetRawFieldRef(field);
    const auto integer = [](GIntBig item) { return std::to_string(item); };
    text.clear();
    switch (type) {
    case OFTInteger: return {ARPENT_INTEGER, raw.Integer, 0, {}};
    case OFTInteger64: return {ARPENT_INTEGER, raw.Integer64, 0, {}};
    case OFTDate: return {ARPENT_INTEGER, raw.Date.Year * 10000 + raw.Date.Month * 100 + raw.Date.Day, 0, {}};
    case OFTReal: return {ARPENT_REAL, 0, raw.Real, {}};
    case OFTString: return {ARPENT_TEXT, 0, 0, borrow(raw.String)};
    case OFTIntegerList: join(raw.IntegerList.paList, raw.IntegerList.nCount, text, integer); break;
    case OFTInteger64List: join(raw.Integer64List.paList, raw.Integer64List.nCount, text, integer); break;
    case OFTRealList:
        join(raw.RealList.paList, raw.RealList.nCount, text, [](double item) { return CPLSPrintf("%.17g", item); });
        break;
    case OFTStringList:
        join(raw.StringList.paList, raw.StringList.nCount, text, [](const char *item) { return item; });
        break;
    case OFTBinary:
        for (const GByte byte : Span{raw.Binary.paData, static_cast<size_t>(raw.Binary.nCount)})
            text.append({"0123456789ABCDEF"[byte / 16], "0123456789ABCDEF"[byte % 16]});
        break;
    default: text = feature.GetFieldAsString(field);
    }
    return {ARPENT_TEXT, 0, 0, borrow(text)};
}

bool is_mesh(OGRwkbGeometryType type) { return wkbFlatten(type) >= wkbPolyhedralSurface && wkbFlatten(type) <= wkbTriangle; }

bool has_mesh(const OGRGeometry &geometry) {
    if (wkbFlatten(geometry.getGeometryType()) != wkbGeometryCollection) return is_mesh(geometry.getGeometryType());
    for (const OGRGeometry *member : *geometry.toGeometryCollection())
        if (has_mesh(*member)) return true;
    return false;
}

OGRwkbGeometryType without_mesh(OGRwkbGeometryType type) {
    const OGRwkbGeometryType plain = wkbFlatten(type) == wkbTriangle ? wkbPolygon : wkbMultiPolygon;
    return is_mesh(type) ? OGR_GT_SetModifier(plain, OGR_GT_HasZ(type), false) : type;
}

// The code under which EPSG has this very system, or 0.
uint32_t epsg_of(const OGRSpatialReference &system) {
    const auto code_of = [&](const OGRSpatialReference &candidate) {
        const char *authority = candidate.GetAuthorityName(nullptr), *code = candidate.GetAuthorityCode(nullptr);
        const char *const options[] = {"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", nullptr};
        OGRSpatialReference known;
        const bool is_same = authority && code && EQUAL(authority, "EPSG") &&
                             known.importFromEPSG(atoi(code)) == OGRERR_NONE && known.IsSame(&system, options);
        return is_same ? static_cast<uint32_t>(atoi(code)) : 0;
    };
    CPLErrorStateBackuper last_error;
    CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
    uint32_t code = code_of(system);
    int count = 0;
    OGRSpatialReferenceH *matches = code == 0 ? system.FindMatches(nullptr, &count, nullptr) : nullptr;
    for (int index = 0; index < count && code == 0; index++) code = code_of(*OGRSpatialReference::FromHandle(matches[index]));
    OSRFreeSRSArray(matches);
    return code;
}

} // namespace

WriteLayer::WriteLayer(GDALDataset &dataset, const ArpentCreation *creation, const char *name, OGRwkbGeometryType type,
                       const OGRSpatialReference *system)
    : dataset_(dataset), definition_(new OGRFeatureDefn(name)), rows_(core->rows_new(creation), core->rows_free) {
    definition_->Reference();
    SetDescription(name);
    definition_->SetGeomType(type);
    if (system && type != wkbNone) {
        OGRSpatialReference *own = system->Clone();
        own->SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
        definition_->GetGeomFieldDefn(0)->SetSpatialRef(own);
        own->Release();
    }
}

WriteLayer::~WriteLayer() { definition_->Release(); }

int WriteLayer::TestCapability(const char *capability) ARPENT_CONST {
    const auto is = [&](const char *name) { return EQUAL(capability, name); };
    return is(OLCSequentialWrite) || is(OLCCreateField) || is(OLCStringsAsUTF8) || is(OLCZGeometries) ||
           is(OLCCurveGeometries) || is(OLCMeasuredGeometries);
}

OGRErr WriteLayer::CreateField(ARPENT_CREATION_CONST OGRFieldDefn *field, int) {
    return guarded<OGRErr>(OGRERR_FAILURE, [&] {
        if (!field->IsNullable() || field->IsUnique() || field->GetDefault())
            CPLError(CE_Warning, CPLE_NotSupported, "layer %s, field %s: its default and constraints are not kept",
                     GetDescription(), field->GetNameRef());
        definition_->AddFieldDefn(field);
        return OGRERR_NONE;
    });
}

void WriteLayer::warn_once(bool &was_told, const char *loss) const {
    if (!std::exchange(was_told, true))
        CPLError(CE_Warning, CPLE_NotSupported, "layer %s, from feature " CPL_FRMT_GIB ": %s", GetDescription(), count_, loss);
}

ArpentText WriteLayer::wkb_of(const OGRGeometry *geometry) {
    if (!geometry) return {};
    std::unique_ptr<OGRGeometry> changed;
    // Rust reads their WKB as that of polygons.
    if (has_mesh(*geometry)) warn_once(was_told_of_surfaces_, "triangles and meshes are written as polygons");
    if (geometry->IsMeasured()) {
        warn_once(was_told_of_measures_, "M values are not kept");
        changed.reset(geometry->clone());
        changed->setMeasured(false);
        geometry = changed.get();
    }
    wkb_.resize(geometry->WkbSize());
    if (geometry->exportToWkb(wkbNDR, wkb_.data(), wkbVariantIso) != OGRERR_NONE)
        throw std::runtime_error("GDAL cannot give the geometry of feature " + std::to_string(count_));
    return {reinterpret_cast<const char *>(wkb_.data()), wkb_.size()};
}

OGRErr WriteLayer::ICreateFeature(OGRFeature *feature) {
    const bool is_taken = guarded(false, [&] {
        const auto count = static_cast<size_t>(std::min(feature->GetFieldCount(), definition_->GetFieldCount()));
        values_.resize(count);
        texts_.resize(count);
        for (size_t index = 0; index < count; index++) {
            const int field = static_cast<int>(index);
            values_[index] = value_of(*feature, field, feature->GetFieldDefnRef(field)->GetType(), texts_[index]);
        }
        const char *style = feature->GetStyleString();
        const ArpentRow row{count_, values_.data(), count, wkb_of(feature->GetGeometryRef()), style ? borrow(style) : ArpentText{}};
        return core->rows_add(rows_.get(), &row);
    });
    has_failed_ |= !is_taken;
    if (is_taken) feature->SetFID(count_++);
    return is_taken ? OGRERR_NONE : OGRERR_FAILURE;
}

ArpentLayer WriteLayer::describe(Keeper &keeper) const {
    std::vector<ArpentField> fields;
    for (int index = 0; index < definition_->GetFieldCount(); index++) {
        const OGRFieldDefn &field = *definition_->GetFieldDefn(index);
        fields.push_back({keeper.text(field.GetNameRef()), keeper.text(field.GetAlternativeNameRef()),
                          keeper.text(field.GetDomainName().c_str()), static_cast<uint32_t>(field.GetType()),
                          static_cast<uint32_t>(field.GetSubType()), static_cast<uint32_t>(field.GetWidth()),
                          static_cast<uint32_t>(field.GetPrecision())});
    }
    const OGRwkbGeometryType type = without_mesh(definition_->GetGeomType());
    const auto flat = static_cast<uint32_t>(wkbFlatten(type));
    ArpentLayer layer{};
    layer.name = keeper.text(GetDescription());
    layer.fields = keeper.list(fields);
    layer.field_count = fields.size();
    layer.has_geometry = type != wkbNone;
    layer.geometry_type = (flat <= wkbMultiSurface ? flat : 0) + (OGR_GT_HasZ(type) ? 1000 : 0);
    if (const auto *system = layer.has_geometry ? definition_->GetGeomFieldDefn(0)->GetSpatialRef() : nullptr) {
        const char *const options[] = {"FORMAT=WKT2", nullptr};
        char *wkt = nullptr;
        layer.epsg = epsg_of(*system);
        if (layer.epsg == 0) system->exportToWkt(&wkt, options);
        layer.wkt = keeper.text(wkt);
        layer.is_geographic = system->IsGeographic();
        CPLFree(wkt);
    }
    return layer;
}

} // namespace arpent
