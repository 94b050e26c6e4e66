#include "domains.h"

#include <ogr_api.h>
#include <ogr_p.h>

namespace arpent {
namespace {

OGRField parse_bound(const ArpentPair &bound, OGRFieldType type) {
    const std::string text = copy(bound.key);
    OGRField field;
    OGR_RawField_SetNull(&field);
    field.Set.nMarker3 = 0;
    if (text.empty()) OGR_RawField_SetUnset(&field);
    else if (type == OFTInteger) field.Integer = static_cast<int>(CPLAtoGIntBig(text.c_str()));
    else if (type == OFTInteger64) field.Integer64 = CPLAtoGIntBig(text.c_str());
    else if (type == OFTReal) field.Real = CPLAtof(text.c_str());
    else if (!OGRParseDate(text.c_str(), &field, 0)) OGR_RawField_SetUnset(&field);
    return field;
}

ArpentPair describe_bound(const OGRField &field, bool is_inclusive, OGRFieldType type, Keeper &keeper) {
    const auto &day = field.Date;
    const char *text = OGR_RawField_IsUnset(&field) ? ""
                       : type == OFTInteger         ? CPLSPrintf("%d", field.Integer)
                       : type == OFTInteger64       ? CPLSPrintf(CPL_FRMT_GIB, field.Integer64)
                       : type == OFTReal            ? CPLSPrintf("%.17g", field.Real)
                                                    : CPLSPrintf("%04d/%02d/%02d %02d:%02d:%06.3f", day.Year, day.Month,
                                                                 day.Day, day.Hour, day.Minute, double{day.Second});
    return {keeper.text(text), borrow(is_inclusive ? "inclusive" : "exclusive")};
}

} // namespace

std::unique_ptr<OGRFieldDomain> make_domain(const ArpentDomain &domain) {
    const std::string name = copy(domain.name), description = copy(domain.description);
    const auto type = static_cast<OGRFieldType>(domain.type);
    const ArpentPair *codes = domain.codes;
    if (domain.form == OFDT_GLOB && domain.code_count == 1)
        return std::make_unique<OGRGlobFieldDomain>(name, description, type, OFSTNone, copy(codes[0].key));
    if (domain.form == OFDT_RANGE && domain.code_count == 2)
        return std::make_unique<OGRRangeFieldDomain>(name, description, type, OFSTNone, parse_bound(codes[0], type),
                                                     view(codes[0].value) == "inclusive", parse_bound(codes[1], type),
                                                     view(codes[1].value) == "inclusive");
    if (domain.form != OFDT_CODED) return nullptr;
    std::vector<OGRCodedValue> values;
    values.reserve(domain.code_count + 1);
    for (const ArpentPair &code : Span{codes, domain.code_count})
        values.push_back({duplicate(code.key), code.value.size > 0 ? duplicate(code.value) : nullptr});
    return std::make_unique<OGRCodedFieldDomain>(name, description, type, OFSTNone, std::move(values));
}

ArpentDomain describe_domain(const OGRFieldDomain &domain, Keeper &keeper) {
    std::vector<ArpentPair> codes;
    if (const auto *coded = dynamic_cast<const OGRCodedFieldDomain *>(&domain)) {
        for (const OGRCodedValue *value = coded->GetEnumeration(); value->pszCode; value++)
            codes.push_back({keeper.text(value->pszCode), keeper.text(value->pszValue)});
    } else if (const auto *range = dynamic_cast<const OGRRangeFieldDomain *>(&domain)) {
        bool has_min = false, has_max = false;
        const OGRField &min = range->GetMin(has_min), &max = range->GetMax(has_max);
        codes = {describe_bound(min, has_min, domain.GetFieldType(), keeper),
                 describe_bound(max, has_max, domain.GetFieldType(), keeper)};
    } else if (const auto *glob = dynamic_cast<const OGRGlobFieldDomain *>(&domain)) {
        codes.push_back({keeper.text(glob->GetGlob().c_str()), {}});
    }
    return {keeper.text(domain.GetName().c_str()),
            keeper.text(domain.GetDescription().c_str()),
            static_cast<uint32_t>(domain.GetFieldType()),
            static_cast<uint32_t>(domain.GetDomainType()),
            keeper.list(codes),
            codes.size()};
}

} // namespace arpent
