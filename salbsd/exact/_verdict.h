// What the plain and the general dynamic programme have in common.
#pragma once
#include <cstdint>

namespace salbsd {

// The answer to "is there a balance within these limits?". A search that is UNDECIDED was stopped and can go on.
// Only IMPOSSIBLE proves a bound.
enum Verdict { UNDECIDED, FOUND, IMPOSSIBLE, OUT_OF_MEMORY };

constexpr uint32_t NONE = UINT32_MAX;  // in place of an index

}  // namespace salbsd
