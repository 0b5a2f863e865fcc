// Repair and decode a batch of GDGA's trials in step, a position at a time.
//
// The repair of one sequence is a chain: each step must wait for the one before to know which tasks are ready. So 64
// sequences are repaired side by side, each in a *lane*, and each table has a row of 64 values where the repair of one
// sequence would have one value. The result in each lane is exactly what `repair_and_count` of _core.pyx gives.
//
// The repair needs the first task that is ready. That becomes a maximum, which vector instructions take for all lanes
// at once, if positions are counted backwards. A position's *rank* is n_tasks less the position, so the first position
// has the highest rank, and rank 0 is free to mean "placed". A task is ready if its predecessors all have rank 0, and
// the first ready task is the one with the highest rank among those.
#pragma once
#include <algorithm>
#include <cstring>
#include <type_traits>

#include "kernels/_sequences.h"

namespace batch {

using core::Span;
using core::Tasks;
constexpr int BATCH = 64;  // lanes

// What a batch knows of its line.
struct BatchLine {
    std::int32_t cycle_time;
    std::vector<std::vector<int>> predecessors;
    std::vector<int> earliest;  // the lowest position that each task can have
    Span<std::uint16_t> steps;  // [forward or backward][from][to]: the setup, plus the time of the task `from`
};

// A batch as Cython sees it, whatever the width of its values. The caller puts a sequence in each lane, calls
// `repair_and_count` once, reads `n_stations`, and gets the repaired sequences that it wants to keep.
struct Batch {
    std::int32_t n_stations[BATCH];

    virtual ~Batch() = default;
    // `places` has each task's position in the sequence, counted from 1. Both arrays are padded.
    virtual void put(int lane, Tasks sequence, Tasks places) = 0;
    virtual void repair_and_count() = 0;
    virtual void get(int lane, Tasks sequence) const = 0;
};

#if SALBSD_GNU  // It needs the compiler's vector types, because compilers do not reliably find vectors in plain loops.

constexpr bool HAS_VECTORS = true;
// Unrolled loops over the vectors that make up a row, and over the lanes.
#define FOR_EACH_PART _Pragma("GCC unroll 8") for (int part = 0; part < PARTS; part++)
#define FOR_EACH_LANE _Pragma("GCC unroll 16") for (std::ptrdiff_t lane = 0; lane < BATCH; lane++)

// The batch for one width of values. `Task` is the narrowest type that holds a task or a rank: the narrower it is, the
// more lanes one instruction serves.
template <class Task>
class VectorBatch final : public Batch {
public:
    explicit VectorBatch(const BatchLine& line)
        : n_tasks(int(line.earliest.size())),
          cycle_time(line.cycle_time),
          steps(line.steps),
          put_tasks(BATCH * ((n_tasks + 7) / 8 * 8)),
          put_ranks(put_tasks),
          tasks(n_tasks + 1),
          ranks(n_tasks + 1),
          predecessor_ranks(n_tasks),
          admitted_at(n_tasks),
          candidates(n_tasks) {
        for (int task = 0; task < n_tasks; task++) {
            admitted_at[line.earliest[task]].push_back(make_candidate(task, line.predecessors[task]));
        }
    }

    void put(int lane, Tasks sequence, Tasks places) override {
        const std::ptrdiff_t size = std::ptrdiff_t(put_tasks.size()) / BATCH;
        const Tasks task_at = core::span(put_tasks).part(lane * size, size);
        const Tasks rank_of = core::span(put_ranks).part(lane * size, size);
        const int place_plus_rank = n_tasks + 1;
        for (std::ptrdiff_t at = 0; at < size; at++) task_at[at] = sequence[at];
        for (std::ptrdiff_t task = 0; task < size; task++) rank_of[task] = Task(place_plus_rank - places[task]);
    }

    void repair_and_count() override {
#if SALBSD_AVX2
        if (core::has_avx2()) return repair_and_count_with_avx2();
#endif
        repair_and_count_with<16>();
    }

    void get(int lane, Tasks sequence) const override {
        for (int position = 0; position < n_tasks; position++) sequence[position] = tasks[n_tasks - position].of[lane];
    }

private:
    static constexpr int DROP_EVERY = 16;  // positions between two calls of `drop_placed`

    // A task or a rank for each lane.
    struct alignas(64) Row {
        Task of[BATCH];
    };

    // Twice as wide as a task, so that it holds an index into a table of n_tasks^2 values, or a time within the cycle.
    using Wide = std::conditional_t<sizeof(Task) == 1, std::uint16_t, std::uint32_t>;

    // For each lane, an index among the `cells` of a table.
    struct CellIndices {
        Wide of[BATCH];
    };

    // A task that may be ready in some lane: its own row of ranks, and those of its predecessors. Two predecessors have
    // fixed places, so that most tasks are tested without a branch.
    struct Candidate {
        const Row* ranks;
        const Row* first;
        const Row* second;
        const Row* const* others;  // a list that ends with a null; or null, if there are no others
    };

    // The decoder of each lane, part of the way through its sequence. All zeros is a decoder before the first task.
    struct Decoders {
        Wide n_stations[BATCH];
        Wide room[BATCH];   // one more than the time from when the open station's last task begins to the cycle's end
        Wide first[BATCH];  // the open station's first task
        Wide last_row[BATCH];  // where its last task's row of `steps` starts
    };

    const int n_tasks;
    const std::int32_t cycle_time;
    const Span<std::uint16_t> steps;
    std::vector<std::uint16_t> put_tasks;  // [lane][position], as `put` left them
    std::vector<std::uint16_t> put_ranks;  // [lane][task]
    std::vector<Row> tasks;                // the task of each rank
    std::vector<Row> ranks;                // the rank of each task. The last row is all zeros, like a placed task's
    std::vector<std::vector<const Row*>> predecessor_ranks;  // holds the lists that the candidates point at
    std::vector<std::vector<Candidate>> admitted_at;         // for each position, the tasks that cannot be ready sooner
    std::vector<Candidate> candidates;                       // those admitted so far, less those placed in every lane

    Candidate make_candidate(int task, const std::vector<int>& predecessors) {
        std::vector<const Row*>& rows = predecessor_ranks[task];
        for (int before : predecessors) rows.push_back(&ranks[before]);
        while (rows.size() < 2) rows.push_back(&ranks[n_tasks]);
        const bool has_others = rows.size() > 2;
        rows.push_back(nullptr);
        return {&ranks[task], rows[0], rows[1], has_others ? &rows[2] : nullptr};
    }

#if SALBSD_AVX2
    __attribute__((target("avx2"))) void repair_and_count_with_avx2() { repair_and_count_with<32>(); }
#endif

    // The whole method: at each position, every lane finds its first ready task, swaps it there, and decodes it.
    template <int VECTOR_BYTES>
    SALBSD_INLINED void repair_and_count_with() {
        transpose_into(core::span(put_tasks), tasks, n_tasks, -1);
        transpose_into(core::span(put_ranks), ranks, 0, 1);
        Decoders decoders = {};
        std::ptrdiff_t n_candidates = 0;
        for (int position = 0; position < n_tasks; position++) {
            const int rank = n_tasks - position;
            if (position % DROP_EVERY == 0) n_candidates = drop_placed(core::span(candidates).part(0, n_candidates));
            for (const Candidate& task : admitted_at[position]) candidates[n_candidates++] = task;
            Row found = first_ready<VECTOR_BYTES>(core::span(candidates).part(0, n_candidates));
            place(rank, found);
            assign(decoders, tasks[rank]);
        }
        std::copy_n(decoders.n_stations, BATCH, n_stations);
    }

    // Turn values that lie a lane after a lane into rows: each lane's k-th value goes to the row `first + step * k`.
    SALBSD_INLINED void transpose_into(Tasks values, std::vector<Row>& table, std::ptrdiff_t first,
                                       std::ptrdiff_t step) const {
        const Span<Row> rows = core::span(table);
        const std::ptrdiff_t size = values.size / BATCH;
        const std::ptrdiff_t n = n_tasks;
        std::ptrdiff_t k = 0;
#if SALBSD_SSE2
        // In blocks of 8 by 8 values of two bytes. Where a task is one byte, a value carries two lanes.
        constexpr int LANES_A_VALUE = 2 / sizeof(Task);
        for (; k + 8 <= n; k += 8) {
            for (int lane = 0; lane < BATCH; lane += 8 * LANES_A_VALUE) {
                __m128i block[8];
                for (int row = 0; row < 8; row++) {
                    const std::ptrdiff_t at = (lane + row * LANES_A_VALUE) * size + k;
                    block[row] = core::load(values, at);
                    if (LANES_A_VALUE == 2) block[row] |= _mm_slli_epi16(core::load(values, at + size), 8);
                }
                core::transpose(block);
                for (int row = 0; row < 8; row++) {
                    std::memcpy(&rows[first + step * (k + row)].of[lane], &block[row], sizeof(__m128i));
                }
            }
        }
#endif
        for (; k < n; k++) {
            for (int lane = 0; lane < BATCH; lane++) rows[first + step * k].of[lane] = Task(values[lane * size + k]);
        }
    }

    // Keep the candidates that some lane has yet to place, and count them.
    SALBSD_INLINED static std::ptrdiff_t drop_placed(Span<Candidate> listed) {
        std::ptrdiff_t n_kept = 0;
        for (std::ptrdiff_t index = 0; index < listed.size; index++) {
            std::uint64_t words[sizeof(Row) / 8];
            std::memcpy(words, listed[index].ranks, sizeof(Row));
            std::uint64_t any_rank = 0;
            for (std::uint64_t word : words) any_rank |= word;
            listed[n_kept] = listed[index];  // the next one overwrites it, unless it is counted
            // Counted without an `if`, since that branch could not be predicted.
            n_kept += any_rank != 0;
        }
        return n_kept;
    }

    // In each lane, the highest rank of a task whose predecessors are all placed.
    template <int VECTOR_BYTES>
    SALBSD_INLINED static Row first_ready(Span<Candidate> listed) {
        typedef Task Vector __attribute__((vector_size(VECTOR_BYTES), may_alias));
        constexpr int PARTS = sizeof(Row) / VECTOR_BYTES;
        Vector highest[PARTS] = {};
        Vector blocked[PARTS];  // not zero in the lanes where a predecessor is not placed
        for (std::ptrdiff_t index = 0; index < listed.size; index++) {
            const Candidate& task = listed[index];
            FOR_EACH_PART { blocked[part] = ((const Vector*)task.first)[part] | ((const Vector*)task.second)[part]; }
            if (SALBSD_SELDOM(task.others != nullptr)) {
                for (auto other = task.others; *other; other++) {
                    FOR_EACH_PART { blocked[part] |= ((const Vector*)*other)[part]; }
                }
            }
            FOR_EACH_PART {
                // A comparison of vectors gives all ones where it holds, so a blocked task counts as rank 0.
                Vector rank = ((const Vector*)task.ranks)[part] & (Vector)(blocked[part] == 0);
                Vector so_far = highest[part];
                highest[part] = rank > so_far ? rank : so_far;
            }
        }
        Row found;
        FOR_EACH_PART { ((Vector*)&found)[part] = highest[part]; }
        return found;
    }

    // In each lane, swap the task whose rank was `found` with the one that has this `rank`, and mark it as placed. The
    // indices are worked out in vectors, and no loop reads what it has written, so that the CPU can overlap the lanes.
    SALBSD_INLINED void place(int rank, const Row& found) {
        const Span<Task> task_of = cells(tasks);
        const Span<Task> rank_of = cells(ranks);
        const Row displaced = tasks[rank];
        const CellIndices at_found = cell_indices(found);
        const CellIndices at_displaced = cell_indices(displaced);
        Row ready;
        FOR_EACH_LANE { ready.of[lane] = task_of[at_found.of[lane]]; }
        FOR_EACH_LANE { task_of[at_found.of[lane]] = displaced.of[lane]; }
        FOR_EACH_LANE { rank_of[at_displaced.of[lane]] = found.of[lane]; }
        const CellIndices at_ready = cell_indices(ready);
        FOR_EACH_LANE { rank_of[at_ready.of[lane]] = 0; }  // last, because the displaced task may be the ready one
        tasks[rank] = ready;
    }

    // A table as one array of values.
    static Span<Task> cells(std::vector<Row>& rows) {
        return {reinterpret_cast<Task*>(rows.data()), std::ptrdiff_t(rows.size()) * BATCH};
    }

    // For each lane, the index of its own cell in the row that it names.
    SALBSD_INLINED static CellIndices cell_indices(const Row& rows) {
        CellIndices indices;
        for (Wide lane = 0; lane < BATCH; lane++) indices.of[lane] = Wide(rows.of[lane] * BATCH + lane);
        return indices;
    }

    // The station-load rule, `assign` of _core.pxd, in each lane. A step includes the time of the task that it leaves,
    // so the rule needs only two look-ups: the step from the last task to the next, and from the next back to the
    // first.
    SALBSD_INLINED void assign(Decoders& decoders, const Row& next) const {
        // They hold indices into `steps` at first, and then the steps themselves.
        Wide forward[BATCH];
        Wide backward[BATCH];
        const Wide n = Wide(n_tasks);
        for (int lane = 0; lane < BATCH; lane++) {
            forward[lane] = decoders.last_row[lane] + next.of[lane];
            decoders.last_row[lane] = next.of[lane] * n;
            backward[lane] = decoders.last_row[lane] + decoders.first[lane];
        }
        const Tasks forward_steps = steps.part(0, steps.size / 2);
        const Tasks backward_steps = steps.part(steps.size / 2, steps.size / 2);
        FOR_EACH_LANE {
            forward[lane] = forward_steps[forward[lane]];
            backward[lane] = backward_steps[backward[lane]];
        }
        const Wide empty_room = Wide(cycle_time + 1);
        for (int lane = 0; lane < BATCH; lane++) {
            const Wide room = decoders.room[lane];
            const Wide left = room - std::min(room, forward[lane]);  // the room once the next task begins, or 0
            const Wide fits = -Wide(backward[lane] < left);          // all ones, which is -1, or all zeros
            decoders.room[lane] = (left & fits) | (empty_room & ~fits);
            decoders.first[lane] = (decoders.first[lane] & fits) | (next.of[lane] & ~fits);
            decoders.n_stations[lane] += 1 + fits;
        }
    }
};

// A batch of the narrowest type that the line allows. The caller deletes it.
inline Batch* new_batch(const BatchLine& line) {
    if (line.earliest.size() <= UINT8_MAX) return new VectorBatch<std::uint8_t>(line);
    return new VectorBatch<std::uint16_t>(line);
}

#undef FOR_EACH_PART
#undef FOR_EACH_LANE

#else

constexpr bool HAS_VECTORS = false;
inline Batch* new_batch(const BatchLine&) { std::abort(); }  // never called: no line suits batches

#endif

}  // namespace batch
