#include "counter/diagrams/native/minimal.hpp"

#include <algorithm>
#include <utility>

namespace bpe {
namespace {

constexpr std::size_t kFirstBuckets = 1U << 10U, kMostFamilies = 1U << 30U;
constexpr std::uint64_t kTicksPerFamily = 15;
// In the cache, it tells a size from a family.
constexpr std::uint32_t kSizeMark = 1U << 31U;

}  // namespace

MinimalSets::MinimalSets(const Builder& built, std::optional<std::uint32_t> most_size,
                         Effort effort)
    : built_(built),
      most_size_(most_size),
      effort_(std::move(effort)),
      nodes_{{Forest::kLeaf, 0, 0, 0, kSizeMark, 0}, {Forest::kLeaf, 0, 0, 0, 0, 0}},
      buckets_(kFirstBuckets),
      cache_(kFirstBuckets),
      is_needed_(2 * built.forest().size()),
      families_(is_needed_.size()),
      root_(built.diagram_of(built.circuit().gates().back())) {
  families_[kTrue] = 1;
  is_needed_[root_] = true;
  for (Edge edge = families_.size(); edge-- > 2;) {
    if (!is_needed_[edge]) continue;
    const auto [low, high] = built.forest().branches(edge, built.forest().level(edge));
    is_needed_[low] = is_needed_[high] = true;
  }
}

std::size_t MinimalSets::bytes() const {
  return buckets_.size() * (sizeof(Node) + sizeof(Family) + sizeof(Entry));
}

MinimalSets::Family& MinimalSets::bucket(const Node& node) {
  return buckets_[hash_of(node.level, node.low, node.high) & (buckets_.size() - 1)];
}

MinimalSets::Entry& MinimalSets::entry(Family one, Family other) {
  effort_.spend(kTicksPerFamily);
  effort_.poll_if_due();
  return cache_[hash_of(one, other, 0) & (cache_.size() - 1)];
}

MinimalSets::Family MinimalSets::node(Var level, Family low, Family high) {
  if (high == 0) return low;
  Node made{level,
            low,
            high,
            0,
            std::min(nodes_[low].least_size, nodes_[high].least_size + 1),
            std::max(nodes_[low].most_size, nodes_[high].most_size + 1)};
  for (Family at = bucket(made); at != 0; at = nodes_[at].older) {
    if (nodes_[at].level == level && nodes_[at].low == low && nodes_[at].high == high) return at;
  }
  if (nodes_.size() == buckets_.size()) {
    if (nodes_.size() == kMostFamilies) throw std::bad_alloc();
    buckets_.assign(2 * nodes_.size(), 0);
    cache_.assign(buckets_.size(), {});
    for (Family at = 2; at < nodes_.size(); ++at) {
      nodes_[at].older = std::exchange(bucket(nodes_[at]), at);
    }
  }
  made.older = std::exchange(bucket(made), nodes_.size());
  nodes_.push_back(made);
  return nodes_.size() - 1;
}

// No set of `of` holds another.
// NOLINTNEXTLINE(misc-no-recursion): once for each level.
MinimalSets::Family MinimalSets::without_supersets(Family sets, Family of) {
  while (nodes_[of].level < nodes_[sets].level) of = nodes_[of].low;
  if (sets == of || of == 1) return 0;
  if (nodes_[of].least_size > nodes_[sets].most_size) return sets;
  if (const Entry& old = entry(sets, of); old.one == sets && old.other == of) return old.result;
  const Node own = nodes_[sets];
  const Node other = own.level == nodes_[of].level ? nodes_[of] : Node{own.level, of, 0, 0, 0, 0};
  const Family high = without_supersets(without_supersets(own.high, other.high), other.low);
  const Family result = node(own.level, without_supersets(own.low, other.low), high);
  entry(sets, of) = {sets, of, result};
  return result;
}

// NOLINTNEXTLINE(misc-no-recursion): once for each level.
MinimalSets::Family MinimalSets::up_to(Family sets, std::uint32_t size) {
  const Node own = nodes_[sets];
  if (own.most_size <= size) return sets;
  if (own.least_size > size) return 0;
  const Family key = kSizeMark + size;
  if (const Entry& old = entry(sets, key); old.one == sets && old.other == key) return old.result;
  const Family high = size == 0 ? 0 : up_to(own.high, size - 1);
  const Family result = node(own.level, up_to(own.low, size), high);
  entry(sets, key) = {sets, key, result};
  return result;
}

Halt MinimalSets::run(std::uint64_t ticks, std::size_t most_bytes) {
  const std::uint64_t last_tick = effort_.spent() + ticks;
  for (; next_ < families_.size(); ++next_) {
    if (effort_.spent() > last_tick) return Halt::kTicks;
    if (2 * bytes() > most_bytes) return Halt::kMemory;
    if (!is_needed_[next_]) continue;
    const Var level = built_.forest().level(next_);
    const auto [low, high] = built_.forest().branches(next_, level);
    Family with = families_[high];
    if (most_size_) with = *most_size_ == 0 ? 0 : up_to(with, *most_size_ - 1);
    families_[next_] = node(level, families_[low], without_supersets(with, families_[low]));
    effort_.spend(kTicksPerFamily);
  }
  return Halt::kNone;
}

// A walk for each size. It goes high at once, and comes back for each low child.
ClauseList MinimalSets::take(std::size_t literals) {
  ClauseList sets(built_.circuit().num_variables());
  std::vector<Lit> sorted;
  while (sets.num_literals() < literals) {
    if (visits_.empty()) {
      if (next_size_++ > nodes_[families_[root_]].most_size) break;
      visits_.push_back({families_[root_], 0});
    }
    auto [family, taken] = visits_.back();
    visits_.pop_back();
    path_.resize(taken);
    const auto may_fit = [&] {
      const std::size_t wanted = next_size_ - 1 - path_.size();
      return nodes_[family].least_size <= wanted && wanted <= nodes_[family].most_size;
    };
    for (; family > 1 && may_fit() && path_.size() + 1 < next_size_; family = nodes_[family].high) {
      visits_.push_back({nodes_[family].low, static_cast<std::uint32_t>(path_.size())});
      path_.emplace_back(built_.layout().leaves[nodes_[family].level], false);
    }
    effort_.spend(kTicksPerFamily);
    effort_.poll_if_due();
    if (nodes_[family].least_size == 0 && path_.size() + 1 == next_size_) {
      sorted = path_;
      std::ranges::sort(sorted);
      sets.add(sorted);
    }
  }
  return sets;
}

}  // namespace bpe
