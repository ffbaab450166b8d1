// The steps of the component search that take tasks from a shared count and give pieces back.
#include <utility>

#include "counter/components/native/search.hpp"

namespace bpe {
namespace {

// A task costs its taker a pass over the formula, so gifts are at least this much work apart.
constexpr std::uint64_t kTicksPerGiftAndClause = 10;

}  // namespace

bool ComponentSearch::take_task() {
  const std::optional<SharedCount::Task> task = shared_->take();
  if (!task) return false;
  sink_ = task->sink;
  Frame& root = frames_.front();
  root.stage = assume(task->assumptions) ? Stage::kUnchecked : Stage::kRefuted;
  root.component = splitter_.gather(task->variables);
  root.last_branch = true;
  root.witnessed = false;
  root.total = {};
  base_ = 0;
  depth_ = 1;
  return true;
}

void ComponentSearch::finish_task(const Tally& total) {
  depth_ = 0;
  parts_.clear();
  propagator_.backtrack(0);
  shared_->deliver(sink_, total);
}

void ComponentSearch::give_task(const Component& component, std::uint32_t level,
                                std::optional<Lit> decision) {
  const std::vector<Lit>& trail = propagator_.trail();
  std::vector<Lit> assumptions(trail.begin(),
                               trail.end() - std::ssize(propagator_.trail_above(level)));
  if (decision) assumptions.push_back(*decision);
  const std::span<const Var> variables = splitter_.variables(component);
  shared_->give({std::move(assumptions), {variables.begin(), variables.end()}, sink_});
  next_gift_ = effort_.spent() + (kTicksPerGiftAndClause * propagator_.formula().size());
}

// Moves frames from the bottom of the stack to the shared count, up to the first with work to give.
void ComponentSearch::give_away() {
  for (; base_ + 1 < depth_ && effort_.spent() >= next_gift_; ++base_) {
    const Frame& frame = frames_[base_];
    const Frame& next = frames_[base_ + 1];
    const auto key = base_ > 0 ? std::optional(frame.component.key) : std::nullopt;
    sink_ = shared_->add_sum(sink_, frame.total, key);
    if (!frame.last_branch) give_task(frame.component, frame.level, ~frame.decision);

    sink_ = shared_->add_product(sink_, frame.product);
    for (std::size_t index = frame.first_part; index < next.first_part; ++index) {
      give_task(parts_[index], next.level, std::nullopt);
    }
  }
}

}  // namespace bpe
