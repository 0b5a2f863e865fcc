// The array type of the thesis' kernels: as quick as a pointer, and checked in the build with bounds checks.
#pragma once
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace core {

// Stop the process at an index outside an array, in the build with bounds checks. It costs nothing in the others.
inline void check_index([[maybe_unused]] std::ptrdiff_t index, [[maybe_unused]] std::ptrdiff_t size) {
#ifdef _GLIBCXX_ASSERTIONS
    if (index < 0 || index >= size) {
        std::fprintf(stderr, "salbsd: index %td is outside an array of %td\n", index, size);
        std::abort();
    }
#endif
}

// A part of an array that something else owns. Unlike a Cython memoryview it counts no references, so an inner loop can
// make one and pass it on at no cost.
template <class T>
struct Span {
    T* data;
    std::ptrdiff_t size;

    T& operator[](std::ptrdiff_t index) const {
        check_index(index, size);
        return data[index];
    }

    // The `count` values from `start` on.
    Span part(std::ptrdiff_t start, std::ptrdiff_t count) const {
        check_index(start, size + 1);
        check_index(start + count, size + 1);
        return {data + start, count};
    }

    // Point at the whole of a vector.
    void view(std::vector<T>& values) {
        data = values.data();
        size = static_cast<std::ptrdiff_t>(values.size());
    }
};

// The whole of a vector.
template <class T>
Span<T> span(std::vector<T>& values) {
    return {values.data(), static_cast<std::ptrdiff_t>(values.size())};
}

using Tasks = Span<std::uint16_t>;  // a list of tasks, or of positions in a sequence

}  // namespace core
