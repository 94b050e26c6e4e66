#include "feature.h"

#include <ogr_api.h>

#include <array>

namespace arpent {
namespace {

// The memory of a text that GDAL would have freed.
class Spare {
  public:
    // A caller may have replaced the text that it was given, so its length is all that is known of its memory.
    void keep(char *text) {
        if (start_) VSIFree(start_);
        start_ = text;
        size_ = text ? std::strlen(text) + 1 : 0;
    }

    // A terminated copy for GDAL to free.
    char *copy(ArpentText text) {
        if (size_ <= text.size) return duplicate(text);
        size_ = 0;
        return copy_terminated(text, std::exchange(start_, nullptr));
    }

  private:
    char *start_ = nullptr;
    size_t size_ = 0;
};

// It has no destructor, since a feature may still be deleted while its thread, or the process, is ending.
struct Spares {
    // Not inlined, since a compiler would look for the thread's storage at each use.
    [[gnu::noinline]] static Spares &of_this_thread();

    // Few layers have more fields, and those share.
    Spare &of_field(int field) { return fields[static_cast<size_t>(field) % fields.size()]; }

    std::array<Spare, 64> fields;
    Spare style;
    bool is_in_use = false;
};

Spares &Spares::of_this_thread() {
    thread_local Spares spares;
    if (!std::exchange(spares.is_in_use, true)) {
        thread_local struct Release {
            ~Release() {
                for (Spare &spare : spares.fields) spare.keep(nullptr);
                spares.style.keep(nullptr);
            }
        } release;
    }
    return spares;
}

template <typename Item, typename Parse> std::vector<Item> list_items(ArpentText text, Parse parse) {
    std::vector<Item> items;
    for (const char *item = text.data; item < text.data + text.size; item += std::strlen(item) + 1)
        items.push_back(static_cast<Item>(parse(item)));
    return items;
}

template <typename Item, typename Parse> void set_list(OGRFeature &feature, int field, ArpentText text, Parse parse) {
    const std::vector<Item> items = list_items<Item>(text, parse);
    feature.SetField(field, static_cast<int>(items.size()), items.data());
}

// For the types whose values come as text without being text.
[[gnu::cold, gnu::noinline]] void set_composite(OGRFeature &feature, int field, OGRFieldType type, ArpentText text) {
    switch (type) {
    case OFTIntegerList: return set_list<int>(feature, field, text, CPLAtoGIntBig);
    case OFTInteger64List: return set_list<GIntBig>(feature, field, text, CPLAtoGIntBig);
    case OFTRealList: return set_list<double>(feature, field, text, CPLAtof);
    case OFTStringList: {
        auto items = list_items<const char *>(text, [](const char *item) { return item; });
        items.push_back(nullptr);
        return feature.SetField(field, items.data());
    }
    case OFTBinary: {
        int size = 0;
        const std::unique_ptr<GByte, decltype(&VSIFree)> bytes(CPLHexToBinary(copy(text).c_str(), &size), VSIFree);
        return feature.SetField(field, size, static_cast<const void *>(bytes.get()));
    }
    default: return feature.SetField(field, copy(text).c_str());
    }
}

// The field is unset, so the common types can be written without GDAL's checks and copies.
void set_value(OGRFeature &feature, int field, OGRFieldType type, const ArpentCell &value, const char *buffer) {
    if (value.kind == ARPENT_TEXT) return set_composite(feature, field, type, {buffer + value.start, value.size});
    if (value.kind == ARPENT_REAL) {
        if (type == OFTReal) return feature.SetFieldSameTypeUnsafe(field, value.real);
        return feature.SetField(field, value.real);
    }
    const int small = static_cast<int>(value.integer);
    if (type == OFTDate) {
        auto &date = feature.GetRawFieldRef(field)->Date;
        date = {};
        date.Year = static_cast<GInt16>(small / 10000);
        date.Month = static_cast<GByte>(small / 100 % 100);
        date.Day = static_cast<GByte>(small % 100);
        return;
    }
    if (type == OFTInteger) return feature.SetFieldSameTypeUnsafe(field, small);
    feature.SetField(field, static_cast<GIntBig>(value.integer));
}

} // namespace

Feature::~Feature() {
    Spares &spares = Spares::of_this_thread();
    if (m_pszStyleString) spares.style.keep(std::exchange(m_pszStyleString, nullptr));
    const OGRFeatureDefn *fields = GetDefnRef();
    const int count = fields ? fields->GetFieldCountUnsafe() : 0;
    OGRField *const values = GetRawFieldRef(0);
    for (int field = 0; values && field < count; field++) {
        if (!IsFieldSetAndNotNullUnsafe(field) || fields->GetFieldDefnUnsafe(field)->GetType() != OFTString) continue;
        spares.of_field(field).keep(values[field].String);
        values[field].Set = {OGRUnsetMarker, OGRUnsetMarker, OGRUnsetMarker};
    }
}

void Feature::set_fields(const ArpentStoredRow row, bool with_ignored, bool leaves_nulls_unset) {
    const OGRFeatureDefn &fields = *GetDefnRef();
    const int count = std::min(static_cast<int>(row.column_count), fields.GetFieldCountUnsafe());
    if (count == 0) return;
    Spares &spares = Spares::of_this_thread();
    OGRField *const values = GetRawFieldRef(0);
    for (int field = 0; field < count; field++) {
        const OGRFieldDefn &definition = *fields.GetFieldDefnUnsafe(field);
        if (definition.IsIgnored() && !with_ignored) continue;
        const ArpentColumn &column = row.columns[field];
        const ArpentCell &cell = row.index < column.count ? column.cells[row.index] : column.rest;
        if (cell.kind == ARPENT_TEXT && definition.GetType() == OFTString)
            values[field].String = spares.of_field(field).copy({row.buffer + cell.start, cell.size});
        else if (cell.kind != ARPENT_NULL)
            set_value(*this, field, definition.GetType(), cell, row.buffer);
        else if (!leaves_nulls_unset)
            OGR_RawField_SetNull(&values[field]);
    }
}

void Feature::set_style(ArpentText style) { SetStyleStringDirectly(Spares::of_this_thread().style.copy(style)); }

} // namespace arpent
