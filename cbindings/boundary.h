// What every part of the shim needs to talk to Rust.
#pragma once

#include <cpl_error.h>

#include <exception>
#include <string>
#include <string_view>

#include "arpent.h"
#include "compat.h"

namespace arpent {

// Set by arpent_register, before GDAL can call anything else.
inline const ArpentCore *core = nullptr;

// Runs `body`. An exception becomes a GDAL error and `fallback`, since neither Rust nor C callers can take one.
template <typename Result, typename Body> Result guarded(Result fallback, Body body) noexcept {
    try {
        return body();
    } catch (const std::exception &error) {
        CPLError(CE_Failure, CPLE_AppDefined, "Arpent: %s", error.what());
    } catch (...) {
        CPLError(CE_Failure, CPLE_AppDefined, "Arpent: unknown exception");
    }
    return fallback;
}

inline std::string_view view(ArpentText text) {
    return text.data ? std::string_view(text.data, text.size) : std::string_view();
}

inline std::string copy(ArpentText text) { return std::string(view(text)); }

inline ArpentText borrow(std::string_view text) { return {text.data(), text.size()}; }

// A pointer and a count, for a range-based loop.
template <typename Item> struct Span {
    const Item *items;
    size_t count;
    const Item *begin() const { return items; }
    const Item *end() const { return items + count; }
};
template <typename Item> Span(const Item *, size_t) -> Span<Item>;

} // namespace arpent
