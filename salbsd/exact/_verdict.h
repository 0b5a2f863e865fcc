#pragma once
#include <cstdint>

namespace salbsd {

enum Verdict { UNDECIDED, FOUND, IMPOSSIBLE, OUT_OF_MEMORY };
constexpr uint32_t NONE = UINT32_MAX;  // in place of an index

}  // namespace salbsd
