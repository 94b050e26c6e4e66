// What every part of the shim needs to talk to Rust.
#pragma once

#include <cpl_error.h>
#include <cpl_vsi.h>

#include <algorithm>
#include <cstring>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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

// Copies the first and the last `Count` bytes, which is all of them up to twice that many.
template <size_t Count> void copy_ends(ArpentText text, char *to) {
    std::memcpy(to, text.data, Count);
    std::memcpy(to + text.size - Count, text.data + text.size - Count, Count);
}

// Most texts are so short that calling memcpy would cost more than the copy.
inline char *copy_terminated(ArpentText text, char *to) {
    if (text.size > 32) std::memcpy(to, text.data, text.size);
    else if (text.size >= 16) copy_ends<16>(text, to);
    else if (text.size >= 8) copy_ends<8>(text, to);
    else if (text.size >= 4) copy_ends<4>(text, to);
    else if (text.size >= 2) copy_ends<2>(text, to);
    else if (text.size == 1) to[0] = text.data[0];
    to[text.size] = '\0';
    return to;
}

// A terminated copy for GDAL to free.
inline char *duplicate(ArpentText text) {
    char *block = static_cast<char *>(VSIMalloc(text.size + 1));
    if (!block) throw std::bad_alloc();
    return copy_terminated(text, block);
}

// Owns copies of what a description points to.
class Keeper {
  public:
    ArpentText text(const char *text) { return text ? borrow(*keep(std::string(text))) : ArpentText{}; }
    template <typename Item> const Item *list(const std::vector<Item> &items) { return keep(items)->data(); }

  private:
    template <typename Value> const Value *keep(Value value) {
        kept_.push_back(std::make_shared<Value>(std::move(value)));
        return static_cast<const Value *>(kept_.back().get());
    }

    std::vector<std::shared_ptr<void>> kept_;
};

// A pointer and a count, for a range-based loop.
template <typename Item> struct Span {
    const Item *items;
    size_t count;
    const Item *begin() const { return items; }
    const Item *end() const { return items + count; }
};
template <typename Item> Span(const Item *, size_t) -> Span<Item>;

} // namespace arpent
