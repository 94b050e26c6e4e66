// Registers the drivers with GDAL, and passes its calls on to Rust.

#include <gdal_priv.h>

#include <array>
#include <cerrno>
#include <memory>

#include "boundary.h"
#include "write_dataset.h"

namespace arpent {
namespace {

// Create() and CreateCopy() quietly delete what is at the path before they call the driver. The writers replace
// their earlier output only once the new one is whole, so that deletion must do nothing. The one sign of it is that
// GDAL asks for the callback twice, where a deletion that the user ordered asks once.
thread_local int delete_requests = 0;

class Driver final : public GDALDriver {
#if ARPENT_CREATE_DELETES_FOLDERS
    DeleteCallback GetDeleteCallback() override {
        delete_requests++;
        return pfnDelete;
    }
#endif
};

bool is_folder(const char *path) {
    VSIStatBufL status;
    return VSIStatL(path, &status) == 0 && VSI_ISDIR(status.st_mode);
}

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
        return create_dataset(Number, path, options, nullptr);
    }

    static CPLErr remove(const char *path) {
        if (std::exchange(delete_requests, 0) > 1) return CE_None;
        return core->remove(Number, path) ? CE_None : CE_Failure;
    }

    // GDAL's own ways to copy and rename only know files that share a base name, which a folder's do not.
    static CPLErr copy(const char *to, const char *from) {
        if (!is_folder(from)) return GDALDriver::DefaultCopyFiles(to, from);
        return make_room(to, from) && CPLCopyTree(to, from) == 0 ? CE_None : CE_Failure;
    }

    static CPLErr rename(const char *to, const char *from) {
        if (!is_folder(from)) return GDALDriver::DefaultRename(to, from);
        if (!make_room(to, from)) return CE_Failure;
        if (VSIRename(from, to) == 0) return CE_None;
        CPLError(CE_Failure, CPLE_FileIO, "%s cannot be renamed to %s: %s", from, to, VSIStrerror(errno));
        return CE_Failure;
    }

    // Earlier output at `to` gives way, unless it is the source under another name. Anything else is an error.
    static bool make_room(const char *to, const char *from) {
        VSIStatBufL target, source;
        if (VSIStatL(to, &target) != 0) return true;
        const bool is_other = VSIStatL(from, &source) == 0 && (source.st_ino != target.st_ino || source.st_dev != target.st_dev);
        if (is_other) return core->remove(Number, to);
        CPLError(CE_Failure, CPLE_FileIO, "%s exists already", to);
        return false;
    }

    static void install(GDALDriver &driver) {
        name = driver.GetDescription();
        driver.pfnIdentify = identify;
        driver.pfnOpen = open;
        driver.pfnCreate = create;
        driver.pfnDelete = remove;
        driver.pfnCopyFiles = copy;
        driver.pfnRename = rename;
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
