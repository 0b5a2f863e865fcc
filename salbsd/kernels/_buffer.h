// An array of plain values that grows by realloc, which moves large blocks without copying them.
#pragma once
#include <cstdint>
#include <cstdlib>
#include <new>
#include <utility>
#if defined(__linux__) && !defined(SALBSD_PORTABLE)
#include <sys/mman.h>
#endif

namespace salbsd {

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
    void shrink(size_t size) { count = size; }
    void push(const T& value) { *extend(1) = value; }

    // Room for more values at the end, which the caller fills in.
    T* extend(size_t more) {
        if (count + more > capacity) {
            size_t larger = count + more + capacity / 4 + 64;
            T* moved = static_cast<T*>(std::realloc(values, larger * sizeof(T)));
            if (!moved) throw std::bad_alloc();
            values = moved, capacity = larger;
            prefer_huge_pages();
        }
        return values + std::exchange(count, count + more);
    }

private:
    T* values = nullptr;
    size_t count = 0, capacity = 0;

    // Random reads of a large array miss the page table less often with them.
    void prefer_huge_pages() const {
#if defined(MADV_HUGEPAGE) && !defined(SALBSD_PORTABLE)
        uintptr_t address = reinterpret_cast<uintptr_t>(values), offset = address % 4096;
        if (bytes() >= size_t(4) << 20)
            madvise(reinterpret_cast<void*>(address - offset), bytes() + offset, MADV_HUGEPAGE);
#endif
    }
};

}  // namespace salbsd
