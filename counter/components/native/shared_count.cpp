#include "counter/components/native/shared_count.hpp"

#include <chrono>
#include <numeric>
#include <utility>

namespace bpe {
namespace {

// An idle search looks at its limits this often.
constexpr std::chrono::milliseconds kLongestWait{10};

}  // namespace

SharedCount::SharedCount(Var num_vars, std::vector<Key> keys, std::size_t cache_bytes,
                         std::size_t threads, std::size_t spare_tasks)
    : num_vars_(num_vars),
      keys_(std::move(keys)),
      spare_tasks_(spare_tasks),
      cache_(cache_bytes, threads) {
  std::vector<Var> variables(num_vars);
  std::iota(variables.begin(), variables.end(), 0);
  tasks_.push_back({{}, std::move(variables), combinations_.end()});
}

std::optional<SharedCount::Task> SharedCount::take() {
  std::unique_lock lock(mutex_);
  ++idle_;
  note_demand();
  changed_.wait_for(lock, kLongestWait, [&] { return answer_ || !tasks_.empty(); });
  --idle_;
  std::optional<Task> task;
  if (!tasks_.empty()) {
    task = std::move(tasks_.front());
    tasks_.pop_front();
  }
  note_demand();
  return task;
}

void SharedCount::give(Task task) {
  const std::scoped_lock lock(mutex_);
  ++task.sink->awaited;
  tasks_.push_back(std::move(task));
  note_demand();
  changed_.notify_one();
}

SharedCount::Sink SharedCount::add(Combination combination) {
  const std::scoped_lock lock(mutex_);
  return combinations_.insert(combinations_.end(), std::move(combination));
}

SharedCount::Sink SharedCount::add_sum(Sink parent, const Tally& so_far, std::optional<Key> key) {
  return add({parent, false, so_far, key});
}

SharedCount::Sink SharedCount::add_product(Sink parent, const Gaussian& so_far) {
  return add({parent, true, {so_far, true}, std::nullopt});
}

void SharedCount::deliver(Sink sink, Tally tally) {
  const std::scoped_lock lock(mutex_);
  while (sink != combinations_.end()) {
    Tally& total = sink->tally;
    if (sink->is_product) {
      total.count.multiply(tally.count);
      total.satisfiable = total.satisfiable && tally.satisfiable;
    } else {
      total.count.add(tally.count);
      total.satisfiable = total.satisfiable || tally.satisfiable;
    }
    if (--sink->awaited > 0) return;
    if (sink->key && total.satisfiable) cache_.store(*sink->key, total.count);
    tally = std::move(total);
    combinations_.erase(std::exchange(sink, sink->parent));
  }
  answer_ = std::move(tally);
  changed_.notify_all();
}

std::optional<Tally> SharedCount::answer() {
  const std::scoped_lock lock(mutex_);
  return answer_;
}

}  // namespace bpe
