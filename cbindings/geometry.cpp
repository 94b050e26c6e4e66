// Nearly all of a plan is flat points and multipolygons, which need little of the work of GDAL's reader of WKB.

#include "geometry.h"

#include <stdexcept>

namespace arpent {
namespace {

void check(OGRErr status) {
    if (status != OGRERR_NONE) throw std::runtime_error("GDAL refuses a geometry");
}

class FlatReader {
  public:
    explicit FlatReader(ArpentText wkb) : next_(wkb.data) {}

    // Null for any other type.
    std::unique_ptr<OGRGeometry> geometry() {
        switch (type()) {
        case wkbPoint: return point();
        case wkbMultiPolygon: return multi_polygon();
        default: return nullptr;
        }
    }

  private:
    template <typename Number> Number take() {
        Number number;
        std::memcpy(&number, next_, sizeof number);
        next_ += sizeof number;
        return number;
    }

    // It follows the byte order.
    uint32_t type() {
        next_++;
        return take<uint32_t>();
    }

    std::unique_ptr<OGRPoint> point() {
        const auto [x, y] = take<OGRRawPoint>();
        return std::make_unique<OGRPoint>(x, y);
    }

    std::unique_ptr<OGRLinearRing> ring() {
        auto ring = std::make_unique<OGRLinearRing>();
        const auto count = static_cast<int>(take<uint32_t>());
        // GDAL copies the points as bytes, so they need not be aligned.
        ring->setPoints(count, reinterpret_cast<const OGRRawPoint *>(next_));
        if (ring->getNumPoints() != count) throw std::bad_alloc();
        next_ += static_cast<size_t>(count) * sizeof(OGRRawPoint);
        return ring;
    }

    std::unique_ptr<OGRPolygon> polygon() {
        auto polygon = std::make_unique<OGRPolygon>();
        for (auto count = take<uint32_t>(); count > 0; count--) {
            auto part = ring();
            check(polygon->addRingDirectly(part.get()));
            part.release();
        }
        return polygon;
    }

    std::unique_ptr<OGRMultiPolygon> multi_polygon() {
        auto polygons = std::make_unique<OGRMultiPolygon>();
        for (auto count = take<uint32_t>(); count > 0; count--) {
            if (type() != wkbPolygon) return nullptr;
            auto part = polygon();
            check(polygons->addGeometryDirectly(part.get()));
            part.release();
        }
        return polygons;
    }

    const char *next_;
};

} // namespace

std::unique_ptr<OGRGeometry> make_geometry(ArpentText wkb, OGRSpatialReference *system) {
    if (auto flat = CPL_IS_LSB ? FlatReader(wkb).geometry() : nullptr) {
        flat->assignSpatialReference(system);
        return flat;
    }
    OGRGeometry *geometry = nullptr;
    check(OGRGeometryFactory::createFromWkb(wkb.data, system, &geometry, wkb.size, wkbVariantIso));
    return std::unique_ptr<OGRGeometry>(geometry);
}

} // namespace arpent
