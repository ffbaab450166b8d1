// One count as the searches of several threads share it: a cache, the tasks that wait for a thread,
// and the sums and products that wait for a task.
//
// A busy search gives away the largest piece that it has not begun whenever another is idle. The
// frames above that piece have then only to combine results, so they move here and nobody waits.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <list>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "bpe_core/native/literal.hpp"
#include "counter/components/native/cache.hpp"

namespace bpe {

struct Tally {
  Gaussian count;
  bool satisfiable = false;  // Weights can make the count 0 when there are models.
};

class SharedCount {
  struct Combination;

 public:
  // Where a result goes. Each result that is promised to one must be delivered once.
  using Sink = std::list<Combination>::iterator;

  // To count the assignments of whole components, under literals that leave the rest satisfiable.
  struct Task {
    std::vector<Lit> assumptions;
    std::vector<Var> variables;
    Sink sink;
  };

  // Begins with the whole formula as its one task. Asks for `spare_tasks` more than are needed.
  // The `keys` are random, one for each variable and then one for each long clause.
  SharedCount(Var num_vars, std::vector<Key> keys, std::size_t cache_bytes, std::size_t threads,
              std::size_t spare_tasks);

  Var num_vars() const { return num_vars_; }
  std::span<const Key> keys() const { return keys_; }
  ComponentCache& cache() { return cache_; }

  // Waits a moment for a task.
  std::optional<Task> take();
  bool wants_task() const { return wants_task_.load(std::memory_order_relaxed); }
  // Promises the task's result to its sink, which must still wait for another.
  void give(Task task);
  // The caller owes the new sink one result, in place of the one it owed to `parent`.
  Sink add_sum(Sink parent, const Tally& so_far, std::optional<Key> key);
  Sink add_product(Sink parent, const Gaussian& so_far);
  void deliver(Sink sink, Tally tally);

  std::optional<Tally> answer();

 private:
  struct Combination {
    Sink parent;
    bool is_product;
    Tally tally;
    std::optional<Key> key;  // of the component whose count this will be
    std::size_t awaited = 1;
  };

  Sink add(Combination combination);
  void note_demand() {
    wants_task_.store(idle_ + spare_tasks_ > tasks_.size(), std::memory_order_relaxed);
  }

  Var num_vars_;
  std::vector<Key> keys_;
  std::size_t spare_tasks_;
  ComponentCache cache_;
  std::atomic<bool> wants_task_ = false;

  std::mutex mutex_;  // guards all below
  std::condition_variable changed_;
  std::list<Combination> combinations_;  // Its end is the sink of the whole count.
  std::deque<Task> tasks_;
  std::size_t idle_ = 0;
  std::optional<Tally> answer_;
};

}  // namespace bpe
