"""A hash table of rows of words. It compares whole keys, never only their hashes, so proofs can rest on it."""

cimport cython
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from salbsd.kernels._bits cimport copy, same

cdef size_t FEWEST_SLOTS = 256
cdef size_t PAGE_WORDS = 32768  # at least


@cython.final
cdef class RowTable:
    """A table in which each row is a key of `key_words` words, and then `data_words` of data.

    The rows lie in pages and never move, and an open-addressed array of slots leads to them. The caller passes each key
    with its hash.
    """

    def __cinit__(self, size_t key_words, size_t data_words):
        self.key_words = key_words
        self.row_words = key_words + data_words
        while (self.row_words << self.page_bits) < PAGE_WORDS:
            self.page_bits += 1
        self.slots.resize(FEWEST_SLOTS)

    def __dealloc__(self):
        for page in self.pages:
            free(page)

    cdef void clear(self) noexcept nogil:
        """Forget all rows, and keep their pages. The slots shrink if they were mostly empty, so this stays cheap."""
        cdef size_t size = self.slots.size()
        while size > FEWEST_SLOTS and size > 8 * self.count:
            size //= 2
        self.slots.resize(size)
        memset(self.slots.data(), 0, size * sizeof(Slot))
        self.count = 0

    cdef Word* find(self, const Word* key, uint64_t key_hash) noexcept nogil:
        """The row with this key, or NULL."""
        cdef size_t mask = self.slots.size() - 1
        cdef size_t slot = <uint32_t>key_hash & mask
        cdef Word* row
        while self.slots[slot].row:
            if self.slots[slot].short_hash == <uint32_t>key_hash:
                row = _row_at(self, self.slots[slot].row - 1)
                if same(row, key, self.key_words):
                    return row
            slot = (slot + 1) & mask
        return NULL

    cdef Word* insert(self, const Word* key, uint64_t key_hash, bint* is_new) except NULL nogil:
        """The row with this key, which is added if need be. The caller then fills in its data."""
        cdef Word* row = self.find(key, key_hash)
        is_new[0] = row == NULL
        if row != NULL:
            return row
        if (self.count >> self.page_bits) == self.pages.size():
            _add_page(self)
        if 2 * self.count >= self.slots.size():
            _double_slots(self)
        row = _row_at(self, self.count)
        copy(row, key, self.key_words)
        self.count += 1
        _put_in_free_slot(self, Slot(<uint32_t>key_hash, self.count))
        return row

    cdef size_t bytes(self) noexcept nogil:
        """Its memory, with room for the moment when the slots double."""
        return self.pages.size() * _page_bytes(self) + 3 * self.slots.capacity() * sizeof(Slot)


cdef inline size_t _page_bytes(RowTable table) noexcept nogil:
    return (table.row_words << table.page_bits) * sizeof(Word)


cdef inline Word* _row_at(RowTable table, size_t index) noexcept nogil:
    cdef size_t in_page = index & ((<size_t>1 << table.page_bits) - 1)
    return table.pages[index >> table.page_bits] + in_page * table.row_words


cdef inline void _put_in_free_slot(RowTable table, Slot entry) noexcept nogil:
    cdef size_t mask = table.slots.size() - 1
    cdef size_t slot = entry.short_hash & mask
    while table.slots[slot].row:
        slot = (slot + 1) & mask
    table.slots[slot] = entry


cdef int _add_page(RowTable table) except -1 nogil:
    table.pages.push_back(<Word*>malloc(_page_bytes(table)))
    if table.pages.back() == NULL:
        table.pages.pop_back()
        with gil:
            raise MemoryError
    return 0


cdef int _double_slots(RowTable table) except -1 nogil:
    cdef vector[Slot] old
    cdef size_t index
    old.resize(2 * table.slots.size())
    old.swap(table.slots)
    for index in range(old.size()):
        if old[index].row:
            _put_in_free_slot(table, old[index])
    return 0
