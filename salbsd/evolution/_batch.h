// Repair and decode a batch of sequences in step, a position at a time.
//
// Alone, a repair waits at each step for the one before. In a batch, each sequence has a lane, and the first ready task
// is a maximum over the candidate tasks, which vector instructions take for all lanes at once.
//
// A position's *rank* is n_tasks less the position. `tasks` has the task of each rank. `ranks` has the rank of each
// task, and 0 once the task is placed.
#pragma once
#include <algorithm>
#include <cstring>
#include <type_traits>

#include "kernels/_core.h"

namespace batch {

using core::Tasks;
constexpr int BATCH = 64;

// What a batch knows of its line.
struct Tables {
    std::int32_t cycle_time;
    std::vector<std::vector<int>> predecessors;
    std::vector<int> earliest;        // the lowest position that each task can have
    core::Span<std::uint16_t> steps;  // the forward setups, then the backward ones, each with its first task's time
};

struct Batch {
    std::int32_t n_stations[BATCH];

    virtual ~Batch() = default;
    virtual void put(int lane, Tasks sequence, Tasks places) = 0;  // both padded; each task's position, from 1
    virtual void get(int lane, Tasks sequence) const = 0;
    virtual void repair_and_count() = 0;  // repair the sequence in each lane, and count its `n_stations`
};

#if SALBSD_GNU  // The vectors are named, because compilers do not reliably find them in plain loops.

constexpr bool HAS_VECTORS = true;
#define FOR_EACH_PART _Pragma("GCC unroll 8") for (int part = 0; part < PARTS; part++)
#define FOR_EACH_LANE _Pragma("GCC unroll 16") for (std::ptrdiff_t lane = 0; lane < BATCH; lane++)

template <class Task>  // the narrowest type that holds the ranks
class Lanes final : public Batch {
public:
    explicit Lanes(const Tables& line)
        : n_tasks(int(line.earliest.size())),
          cycle_time(line.cycle_time),
          steps(line.steps),
          put_tasks(BATCH * ((n_tasks + 7) / 8 * 8)),
          put_ranks(put_tasks),
          tasks(n_tasks + 1),
          ranks(n_tasks + 1),
          other_predecessors(n_tasks),
          admitted_at(n_tasks),
          candidates(n_tasks) {
        for (int task = 0; task < n_tasks; task++) {
            std::vector<const Row*>& others = other_predecessors[task];
            for (int before : line.predecessors[task]) others.push_back(&ranks[before]);
            others.resize(std::max<std::size_t>(2, others.size()), &ranks[n_tasks]);  // a stand-in, all zeros
            others.push_back(nullptr);
            const Candidate candidate = {&ranks[task], others[0], others[1], others[2] ? &others[2] : nullptr};
            admitted_at[line.earliest[task]].push_back(candidate);
        }
    }

    void put(int lane, Tasks sequence, Tasks places) override {
        const std::ptrdiff_t size = std::ptrdiff_t(put_tasks.size()) / BATCH;
        const Tasks task_at = core::span(put_tasks).part(lane * size, size);
        const Tasks rank_of = core::span(put_ranks).part(lane * size, size);
        const int past = n_tasks + 1;
        for (std::ptrdiff_t at = 0; at < size; at++) task_at[at] = sequence[at];
        for (std::ptrdiff_t task = 0; task < size; task++) rank_of[task] = Task(past - places[task]);
    }

    void get(int lane, Tasks sequence) const override {
        for (int position = 0; position < n_tasks; position++) sequence[position] = tasks[n_tasks - position].of[lane];
    }

    void repair_and_count() override {
#if SALBSD_AVX2
        if (core::has_avx2()) return repair_and_count_with_avx2();
#endif
        repair_and_count_with<16>();
    }

private:
    static constexpr int SWEEP_EVERY = 16;  // positions

    struct alignas(64) Row {
        Task of[BATCH];
    };

    using Place = std::conditional_t<sizeof(Task) == 1, std::uint16_t, std::uint32_t>;  // holds the square of a rank

    // For each lane, a place among the `cells` of a table.
    struct Places {
        Place of[BATCH];
    };

    // A task that may be ready in some lane: its ranks, and its predecessors'.
    struct Candidate {
        const Row *ranks, *first, *second;
        const Row* const* others;  // a list that ends with a null, or null
    };

    // The decoder of each lane, part of the way through its sequence.
    struct Decoders {
        Place n_stations[BATCH];
        Place room[BATCH];  // one more than the time from when the open station's last task begins to the cycle's end
        Place first[BATCH];
        Place last_row[BATCH];  // where the last task's row of a table starts
    };

    const int n_tasks;
    const std::int32_t cycle_time;
    const core::Span<std::uint16_t> steps;
    std::vector<std::uint16_t> put_tasks, put_ranks;  // a lane after a lane
    std::vector<Row> tasks, ranks;
    std::vector<std::vector<const Row*>> other_predecessors;
    std::vector<std::vector<Candidate>> admitted_at;
    std::vector<Candidate> candidates;

#if SALBSD_AVX2
    __attribute__((target("avx2"))) void repair_and_count_with_avx2() { repair_and_count_with<32>(); }
#endif

    template <int VECTOR_BYTES>
    SALBSD_INLINED void repair_and_count_with() {
        spread(core::span(put_tasks), tasks, n_tasks, -1);
        spread(core::span(put_ranks), ranks, 0, 1);
        Decoders decoders = {};
        std::ptrdiff_t n_candidates = 0;
        for (int position = 0; position < n_tasks; position++) {
            if (position % SWEEP_EVERY == 0) n_candidates = drop_placed(core::span(candidates).part(0, n_candidates));
            for (const Candidate& task : admitted_at[position]) candidates[n_candidates++] = task;
            Row found = first_ready<VECTOR_BYTES>(core::span(candidates).part(0, n_candidates));
            place(n_tasks - position, found);
            assign(decoders, tasks[n_tasks - position]);
        }
        std::copy_n(decoders.n_stations, BATCH, n_stations);
    }

    // Give each lane's k-th value to the row `first + step * k`.
    SALBSD_INLINED void spread(Tasks values, std::vector<Row>& table, std::ptrdiff_t first, std::ptrdiff_t step) const {
        const core::Span<Row> rows = core::span(table);
        const std::ptrdiff_t size = values.size / BATCH, n = n_tasks;
        std::ptrdiff_t k = 0;
#if SALBSD_SSE2
        constexpr int PAIRED = sizeof(Task) == 1;  // two lanes of bytes travel as one value
        for (; k + 8 <= n; k += 8)
            for (int lane = 0; lane < BATCH; lane += 8 << PAIRED) {
                __m128i block[8];
                for (int row = 0; row < 8; row++) {
                    const std::ptrdiff_t at = (lane + (row << PAIRED)) * size + k;
                    block[row] = core::load(values, at);
                    if (PAIRED) block[row] |= _mm_slli_epi16(core::load(values, at + size), 8);
                }
                core::transpose(block);
                for (int row = 0; row < 8; row++)
                    std::memcpy(&rows[first + step * (k + row)].of[lane], &block[row], 16);
            }
#endif
        for (; k < n; k++)
            for (int lane = 0; lane < BATCH; lane++) rows[first + step * k].of[lane] = Task(values[lane * size + k]);
    }

    // Keep the candidates that some lane has yet to place, and count them.
    SALBSD_INLINED static std::ptrdiff_t drop_placed(core::Span<Candidate> listed) {
        std::ptrdiff_t n_kept = 0;
        for (std::ptrdiff_t place = 0; place < listed.size; place++) {
            std::uint64_t words[sizeof(Row) / 8], unplaced = 0;
            std::memcpy(words, listed[place].ranks, sizeof(Row));
            for (std::uint64_t word : words) unplaced |= word;
            listed[n_kept] = listed[place];
            n_kept += unplaced != 0;
        }
        return n_kept;
    }

    // In each lane, the highest rank of a task whose predecessors are all placed.
    template <int VECTOR_BYTES>
    SALBSD_INLINED static Row first_ready(core::Span<Candidate> listed) {
        typedef Task Vector __attribute__((vector_size(VECTOR_BYTES), may_alias));
        constexpr int PARTS = sizeof(Row) / VECTOR_BYTES;
        Vector highest[PARTS] = {}, blocked[PARTS];
        for (std::ptrdiff_t place = 0; place < listed.size; place++) {
            const Candidate& task = listed[place];
            FOR_EACH_PART blocked[part] = ((const Vector*)task.first)[part] | ((const Vector*)task.second)[part];
            if (__builtin_expect(task.others != nullptr, false))
                for (auto other = task.others; *other; other++) {
                    FOR_EACH_PART blocked[part] |= ((const Vector*)*other)[part];
                }
            FOR_EACH_PART {
                Vector rank = ((const Vector*)task.ranks)[part] & (Vector)(blocked[part] == 0), before = highest[part];
                highest[part] = rank > before ? rank : before;
            }
        }
        Row found;
        FOR_EACH_PART((Vector*)&found)[part] = highest[part];
        return found;
    }

    // In each lane, swap the first ready task with the one that has this rank. The places are worked out in vectors,
    // and no loop reads what it has written, so that the CPU can overlap the lanes.
    SALBSD_INLINED void place(int rank, const Row& found) {
        core::Span<Task> task_of = cells(tasks), rank_of = cells(ranks);
        const Row displaced = tasks[rank];
        Row fetched;
        Places from = places(found), to = places(displaced);
        FOR_EACH_LANE fetched.of[lane] = task_of[from.of[lane]];
        FOR_EACH_LANE task_of[from.of[lane]] = displaced.of[lane];
        FOR_EACH_LANE rank_of[to.of[lane]] = found.of[lane];
        to = places(fetched);
        FOR_EACH_LANE rank_of[to.of[lane]] = 0;
        tasks[rank] = fetched;
    }

    static core::Span<Task> cells(std::vector<Row>& rows) {
        return {reinterpret_cast<Task*>(rows.data()), std::ptrdiff_t(rows.size()) * BATCH};
    }

    SALBSD_INLINED static Places places(const Row& rows) {
        Places result;
        for (Place lane = 0; lane < BATCH; lane++) result.of[lane] = Place(rows.of[lane] * BATCH + lane);
        return result;
    }

    // The station-load rule, `assign` of _core.pxd, in each lane.
    SALBSD_INLINED void assign(Decoders& lanes, const Row& next) const {
        Place forward[BATCH], backward[BATCH];  // places in the tables, at first
        const Place n = Place(n_tasks);
        for (int lane = 0; lane < BATCH; lane++) {
            forward[lane] = lanes.last_row[lane] + next.of[lane];
            lanes.last_row[lane] = next.of[lane] * n;
            backward[lane] = lanes.last_row[lane] + lanes.first[lane];
        }
        const Tasks forwards = steps.part(0, steps.size / 2), backwards = steps.part(steps.size / 2, steps.size / 2);
        FOR_EACH_LANE forward[lane] = forwards[forward[lane]], backward[lane] = backwards[backward[lane]];
        const Place whole = Place(cycle_time + 1);
        for (int lane = 0; lane < BATCH; lane++) {
            const Place room = lanes.room[lane], left = room - std::min(room, forward[lane]);
            const Place fits = -Place(backward[lane] < left);
            lanes.room[lane] = (left & fits) | (whole & ~fits);
            lanes.first[lane] = (lanes.first[lane] & fits) | (next.of[lane] & ~fits);
            lanes.n_stations[lane] += 1 + fits;
        }
    }
};

inline Batch* new_batch(const Tables& line) {
    if (line.earliest.size() <= UINT8_MAX) return new Lanes<std::uint8_t>(line);
    return new Lanes<std::uint16_t>(line);
}

#undef FOR_EACH_PART
#undef FOR_EACH_LANE

#else

constexpr bool HAS_VECTORS = false;
inline Batch* new_batch(const Tables&) { std::abort(); }  // no line suits batches

#endif

}  // namespace batch
