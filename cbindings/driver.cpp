// Registers the drivers with GDAL, and passes its calls on to Rust.

#include <gdal_priv.h>

#include <array>
#include <memory>

#include "boundary.h"
#include "write_dataset.h"

namespace arpent {
namespace {

// Create() identifies what is at the path and deletes it before it calls the driver. The writers replace their
// earlier output only once the new one is whole, so that deletion must do nothing.
enum class Creation { None, Started, FoundOutput };
thread_local Creation creation = Creation::None;

class Driver final : public GDALDriver {
#if ARPENT_CREATE_DELETES_FOLDERS
    // The first thing that Create() does, and the only sign of it that a driver gets.
    CreateCallback GetCreateCallback() override {
        creation = Creation::Started;
        return pfnCreate;
    }
#endif
};

// GDAL's callbacks do not say which driver they are for, so each driver gets its own.
template <size_t Number> struct Callbacks {
    static inline std::string name;

    static int identify(GDALOpenInfo *info) {
        if (creation == Creation::Started) creation = Creation::FoundOutput;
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
        if (identify(info) == GDAL_IDENTIFY_FALSE) return nullptr;
        // Update mode is for `ogr2ogr -overwrite`. QGIS tries it for every layer, and shows any error that it gets.
        const bool is_update = info->eAccess == GA_Update;
        if (is_update && !(info->bIsDirectory && core->wrote(Number, info->pszFilename))) return nullptr;
        const char *const *allowed = info->papszAllowedDrivers;
        const bool is_forced = allowed && allowed[0] && !allowed[1] && EQUAL(allowed[0], name.c_str());
        std::unique_ptr<GDALDataset> dataset(
            static_cast<GDALDataset *>(core->open(Number, info->pszFilename, info->papszOpenOptions, is_forced)));
        if (!dataset || !is_update) return dataset.release();
        return create_dataset(Number, info->pszFilename, nullptr, std::move(dataset));
    }

    // The type of the options differs between versions of GDAL.
    template <typename Options>
    static GDALDataset *create(const char *path, int, int, int, GDALDataType, Options options) {
        creation = Creation::None;
        return create_dataset(Number, path, options, nullptr);
    }

    static CPLErr remove(const char *path) {
        if (std::exchange(creation, Creation::None) == Creation::FoundOutput) return CE_None;
        return core->remove(Number, path) ? CE_None : CE_Failure;
    }

    static void install(GDALDriver &driver) {
        name = driver.GetDescription();
        driver.pfnIdentify = identify;
        driver.pfnOpen = open;
        driver.pfnCreate = create;
        driver.pfnDelete = remove;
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
        auto driver = std::make_unique<Driver>();
        driver->SetDescription(copy(name).c_str());
        for (const ArpentPair &item : Span{metadata, metadata_count})
            driver->SetMetadataItem(copy(item.key).c_str(), copy(item.value).c_str());
        installers.at(number)(*driver);
        GetGDALDriverManager()->RegisterDriver(driver.release());
        return true;
    });
}
