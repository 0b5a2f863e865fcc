// A growing array for the large tables of the exact searches.
#pragma once
#include <cstdint>
#include <cstdlib>
#include <new>
#include <utility>
#if defined(__linux__) && !defined(SALBSD_PORTABLE)
#include <sys/mman.h>
#endif

namespace salbsd {

// An array of plain values that can fill most of a search's memory. A std::vector doubles when it grows, and holds the
// old block and the new one at once. This grows by a quarter, and by realloc, which moves a large block without copying
// it. Growing may move the values, so a pointer to one lasts only until the next `extend` or `push`.
template <class T>
class Buffer {
public:
    Buffer() = default;
    Buffer(const Buffer&) = delete;
    ~Buffer() { std::free(values); }

    T& operator[](size_t index) { return values[index]; }
    const T& operator[](size_t index) const { return values[index]; }
    size_t size() const { return count; }
    size_t bytes() const { return capacity * sizeof(T); }

    // Keep only the first `size` values. The memory stays reserved.
    void shrink(size_t size) { count = size; }

    void push(const T& value) { *extend(1) = value; }

    // Add `more` values at the end, and return the first of them. The caller fills them in.
    T* extend(size_t more) {
        if (count + more > capacity) reserve(count + more + capacity / 4 + 64);
        T* added = values + count;
        count += more;
        return added;
    }

private:
    T* values = nullptr;
    size_t count = 0;
    size_t capacity = 0;

    void reserve(size_t larger) {
        T* moved = static_cast<T*>(std::realloc(values, larger * sizeof(T)));
        if (!moved) throw std::bad_alloc();
        values = moved;
        capacity = larger;
        prefer_huge_pages();
    }

    // Ask Linux for huge pages, with which random reads of a large array miss the cache of page addresses less often.
    void prefer_huge_pages() const {
#if defined(MADV_HUGEPAGE) && !defined(SALBSD_PORTABLE)
        constexpr size_t PAGE_BYTES = 4096;
        constexpr size_t FEWEST_BYTES = size_t(4) << 20;
        if (bytes() < FEWEST_BYTES) return;
        uintptr_t address = reinterpret_cast<uintptr_t>(values);
        uintptr_t offset = address % PAGE_BYTES;
        madvise(reinterpret_cast<void*>(address - offset), bytes() + offset, MADV_HUGEPAGE);
#endif
    }
};

}  // namespace salbsd
