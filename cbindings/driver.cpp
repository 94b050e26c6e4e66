// Registers the drivers with GDAL, and passes its calls on to Rust.

#include <gdal_priv.h>

#include <array>
#include <memory>

#include "boundary.h"

namespace arpent {
namespace {

// GDAL's callbacks do not say which driver they are for, so each driver gets its own.
template <size_t Number> struct Callbacks {
    static inline std::string name;

    static int identify(GDALOpenInfo *info) {
        const char *head = info->nHeaderBytes > 0 ? reinterpret_cast<const char *>(info->pabyHeader) : "";
        const bool is_file = info->fpL != nullptr || info->nHeaderBytes > 0;
        const ArpentText text{is_file ? head : nullptr, static_cast<size_t>(info->nHeaderBytes)};
        switch (core->identify(Number, info->pszFilename, info->bIsDirectory, text)) {
        case ARPENT_YES: return GDAL_IDENTIFY_TRUE;
        case ARPENT_PERHAPS: return GDAL_IDENTIFY_UNKNOWN;
        default: return GDAL_IDENTIFY_FALSE;
        }
    }

    static GDALDataset *open(GDALOpenInfo *info) {
        // QGIS tries update mode for every layer, and shows any error that it gets.
        if (info->eAccess == GA_Update || identify(info) == GDAL_IDENTIFY_FALSE) return nullptr;
        const char *const *allowed = info->papszAllowedDrivers;
        const bool is_forced = allowed && allowed[0] && !allowed[1] && EQUAL(allowed[0], name.c_str());
        return static_cast<GDALDataset *>(core->open(Number, info->pszFilename, info->papszOpenOptions, is_forced));
    }

    static void install(GDALDriver &driver) {
        name = driver.GetDescription();
        driver.pfnIdentify = identify;
        driver.pfnOpen = open;
    }
};

constexpr std::array installers{Callbacks<0>::install, Callbacks<1>::install};

} // namespace
} // namespace arpent

void arpent_register(const ArpentCore *core, size_t number, ArpentText name, const ArpentPair *metadata,
                     size_t metadata_count) {
    using namespace arpent;
    guarded(false, [&] {
        if (!GDAL_CHECK_VERSION("Arpent") || GDALGetDriverByName(copy(name).c_str())) return false;
        arpent::core = core;
        auto driver = std::make_unique<GDALDriver>();
        driver->SetDescription(copy(name).c_str());
        for (const ArpentPair &item : Span{metadata, metadata_count})
            driver->SetMetadataItem(copy(item.key).c_str(), copy(item.value).c_str());
        installers.at(number)(*driver);
        GetGDALDriverManager()->RegisterDriver(driver.release());
        return true;
    });
}
