#include "counter/diagrams/native/forest.hpp"

#include <algorithm>
#include <bit>
#include <ranges>
#include <utility>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {
namespace {

// No edge is as large as the names of the operations. Those of sums also hold a level. An
// operation on three edges is known by the one that it has raised beyond them.
constexpr std::size_t kMostNodes = 1U << 30U;
constexpr Edge kConjoin = 1U << 31U, kRestrict = kConjoin + 1, kMultiply = kConjoin + 2;
constexpr Edge kFirstSum = kConjoin + 3;

constexpr std::size_t kLeastTable = 1U << 10U, kLeastToCollect = 1U << 16U;
constexpr std::uint32_t kStepsPerLook = 64;
// The cache grows if it has missed so many times its size, as a long operation may make few nodes.
constexpr std::size_t kMissesPerEntry = 32;
constexpr std::uint64_t kTicksPerLeaf = 30;
constexpr std::size_t kBytesPerValue = 80;
// A value is hashed by its remainder modulo this prime. GMP is quickest with one below 2^62.
constexpr mp_limb_t kHashModulus = 0x278DDE6E5FD29F2BU;

// It takes longer the further the tables outgrow the processor's caches.
std::uint64_t ticks_per_step(std::size_t entries) {
  return std::clamp<int>((3 * std::bit_width(entries)) - 44, 5, 28);
}

std::uint64_t product_ticks(const mpz_class& one, const mpz_class& other) {
  return (1 + mpz_size(one.get_mpz_t())) * (1 + mpz_size(other.get_mpz_t())) / kLimbsPerTick;
}

template <class Item>
void clear_to_size(std::vector<Item>& items, std::size_t size) {
  items.clear();
  if (items.capacity() < size) items.shrink_to_fit();
  reserve_huge(items, size);
  items.resize(size);
}

}  // namespace

mpz_class Forest::Recording::product(const mpz_class& one, const mpz_class& other) {
  return value_of(builder.product(factor_of(one), factor_of(other)));
}

// A defined variable leaves no literal.
mpz_class Forest::Recording::sum(Var var, const mpz_class& if_false, const mpz_class& if_true) {
  const bool is_counted = roles[var] == Role::kSupport;
  if (is_counted && if_false == if_true)
    return value_of(builder.product(builder.free(var), factor_of(if_true)));
  for (const bool is_false : {true, false}) {
    const Factor literal = is_counted ? Lit(var, is_false).code() : DnnfBuilder::kOne;
    builder.add_term(std::array{literal, factor_of(is_false ? if_false : if_true)});
  }
  return value_of(builder.close_sum());
}

Forest::Forest(Effort& effort)
    : effort_(effort),
      next_collecting_(kLeastToCollect),
      nodes_{{kLeaf, 0, 0, 0}},
      buckets_(kLeastTable),
      cache_(kLeastTable) {}

std::size_t Forest::bytes() const {
  return (buckets_.size() * (sizeof(Node) + sizeof(std::uint32_t))) +
         (cache_.size() * sizeof(Entry)) + value_bytes_ +
         (recording ? recording->builder.bytes() : 0);
}

std::uint32_t& Forest::bucket(const Node& node) {
  const Edge high = node.level == kLeaf ? 0 : node.high;
  return buckets_[hash_of(node.low, high, node.level) & (buckets_.size() - 1)];
}

void Forest::rehash(std::size_t size) {
  clear_to_size(buckets_, size);
  constexpr std::uint32_t kAhead = 16;
  for (std::uint32_t number = 1; number < nodes_.size(); ++number) {
    if (number + kAhead < nodes_.size()) __builtin_prefetch(&bucket(nodes_[number + kAhead]));
    nodes_[number].older = std::exchange(bucket(nodes_[number]), number);
    effort_.spend(1);
    effort_.poll_if_due();
  }
}

void Forest::grow_cache() {
  const std::size_t size = cache_.size();
  reserve_huge(cache_, 2 * size);
  cache_.resize(2 * size);
  std::copy_n(cache_.begin(), size, cache_.begin() + static_cast<std::ptrdiff_t>(size));
  effort_.spend(2 * size);
  misses_ = 0;
}

void Forest::look_at_limits() {
  steps_to_look_ = kStepsPerLook;
  misses_ += kStepsPerLook;
  effort_.spend(kStepsPerLook * ticks_per_step(buckets_.size()));
  if (effort_.exhausted() || effort_.spent() > last_tick_) throw GivenUp(Halt::kTicks);
  const std::size_t spare = most_bytes_ - std::min(most_bytes_, bytes());
  // While a table grows, the old one is still there.
  if (nodes_.size() >= buckets_.size()) {
    if (spare < 2 * sizeof(Node) * buckets_.size() || 2 * buckets_.size() >= kMostNodes) {
      throw GivenUp(Halt::kMemory);
    }
    reserve_huge(nodes_, (2 * buckets_.size()) + (4 * kMostLevels));
    rehash(2 * buckets_.size());
  } else if (2 * cache_.size() < buckets_.size() || misses_ > kMissesPerEntry * cache_.size()) {
    if (spare >= 2 * sizeof(Entry) * cache_.size()) grow_cache();
  }
  if (spare == 0) throw GivenUp(Halt::kMemory);
}

Edge Forest::branch(Var level, Edge low, Edge high) {
  if (low == high) return low;
  const Edge sign = high & 1U;
  Node made{level, low ^ sign, high ^ sign, 0};
  std::uint32_t& newest = bucket(made);
  // A node is newer than its children, so most chains end before their first node is read.
  const std::uint32_t newer_child = std::max(low, high) / 2;
  for (std::uint32_t at = newest; at > newer_child; at = nodes_[at].older) {
    const Node& old = nodes_[at];
    if (old.low == made.low && old.high == made.high && old.level == level) return (2 * at) + sign;
  }
  made.older = std::exchange(newest, nodes_.size());
  nodes_.push_back(made);
  return (2 * (nodes_.size() - 1)) + sign;
}

Edge Forest::leaf(const mpz_class& number) {
  if (sgn(number) == 0 || number == 1) return sgn(number) == 0 ? kFalse : kTrue;
  effort_.spend(kTicksPerLeaf);
  const std::uint64_t hash = mpz_fdiv_ui(number.get_mpz_t(), kHashModulus);
  Node made{kLeaf, hash_of(hash, hash >> 32U, 0), static_cast<Edge>(values_.size()), 0};
  std::uint32_t& newest = bucket(made);
  for (std::uint32_t at = newest; at > 0; at = nodes_[at].older) {
    const Node& old = nodes_[at];
    if (old.level == kLeaf && old.low == made.low && values_[old.high] == number) return 2 * at;
  }
  made.older = std::exchange(newest, nodes_.size());
  nodes_.push_back(made);
  keep_value(number);
  return 2 * (nodes_.size() - 1);
}

void Forest::keep_value(mpz_class number) {
  value_bytes_ += kBytesPerValue + (mpz_size(number.get_mpz_t()) * sizeof(mp_limb_t));
  values_.push_back(std::move(number));
}

Edge Forest::all_of(std::vector<Lit> literals) {
  std::ranges::sort(literals, std::greater());
  Edge rest = kTrue;
  for (const Lit lit : literals) {
    if (--steps_to_look_ == 0) look_at_limits();
    rest = lit.negative() ? branch(lit.var(), rest, kFalse) : branch(lit.var(), kFalse, rest);
  }
  return rest;
}

std::pair<Edge, Edge> Forest::branches(Edge edge, Var top) const {
  const Node& own = node(edge);
  const Edge sign = edge & 1U;
  return own.level == top ? std::pair(own.low ^ sign, own.high ^ sign) : std::pair(edge, edge);
}

Forest::Entry& Forest::entry(Edge one, Edge other, Edge last) {
  return cache_[hash_of(one, other, last) & (cache_.size() - 1)];
}

// NOLINTBEGIN(misc-no-recursion): bounded by kMostLevels.
template <class Compute>
Edge Forest::cached(Edge one, Edge other, Edge last, Compute compute) {
  __builtin_prefetch(&node(one & ~kConjoin));
  __builtin_prefetch(&node(other & ~kConjoin));
  if (const Entry& old = entry(one, other, last);
      old.one == one && old.other == other && old.last == last) {
    return old.result;
  }
  if (--steps_to_look_ == 0) look_at_limits();
  const Edge result = compute();
  entry(one, other, last) = {one, other, last, result};
  return result;
}

template <class Recurse>
Edge Forest::split(Edge one, Edge other, Edge operation, Recurse recurse) {
  const Var top = std::min(level(one), level(other));
  const auto [one_low, one_high] = branches(one, top);
  const auto [other_low, other_high] = branches(other, top);
  __builtin_prefetch(
      &entry(std::min(one_high, other_high), std::max(one_high, other_high), operation));
  __builtin_prefetch(&node(one_high));
  __builtin_prefetch(&node(other_high));
  const Edge low = recurse(one_low, other_low);
  const Edge high = recurse(one_high, other_high);
  if (low == one_low && high == one_high) return one;
  return low == other_low && high == other_high ? other : branch(top, low, high);
}

Edge Forest::conjoin(Edge one, Edge other) {
  if (one > other) std::swap(one, other);
  if (one == kTrue || one == other) return other;
  if (one == kFalse || one == complement(other)) return kFalse;
  return cached(one, other, kConjoin, [&] {
    return split(one, other, kConjoin, [&](Edge a, Edge b) { return conjoin(a, b); });
  });
}

Edge Forest::conjoin_forgetting(Edge one, Edge other, Edge cube) {
  if (one > other) std::swap(one, other);
  if (one == kFalse || other <= kFalse || one == complement(other)) return conjoin(one, other);
  const Var top = std::min(level(one), level(other));
  while (level(cube) < top) cube = node(cube).high;
  if (cube == kTrue) return conjoin(one, other);
  return cached(one, other, cube, [&] {
    const auto recurse = [&](Edge a, Edge b) { return conjoin_forgetting(a, b, cube); };
    if (level(cube) != top) return split(one, other, cube, recurse);
    const auto [one_low, one_high] = branches(one, top);
    const auto [other_low, other_high] = branches(other, top);
    const Edge low = recurse(one_low, other_low);
    return low == kTrue ? kTrue : disjoin(low, recurse(one_high, other_high));
  });
}

Edge Forest::restrict(Edge edge, Edge care) {
  if (care == kFalse) return kFalse;
  if (edge <= kFalse || care == kTrue) return edge;
  if (edge / 2 == care / 2) return edge == care ? kTrue : kFalse;
  return cached(edge, care, kRestrict, [&] {
    const Var top = std::min(level(edge), level(care));
    const auto [low, high] = branches(edge, top);
    const auto [care_low, care_high] = branches(care, top);
    if (care_low == kFalse) return restrict(high, care_high);
    if (care_high == kFalse) return restrict(low, care_low);
    if (low == high) return restrict(edge, disjoin(care_low, care_high));
    const Edge new_low = restrict(low, care_low);
    return branch(top, new_low, restrict(high, care_high));
  });
}

Edge Forest::multiply(Edge one, Edge other) {
  if (one > other) std::swap(one, other);
  if (one == kTrue) return other;
  if (one == kFalse) return kFalse;
  return cached(one, other, kMultiply, [&] {
    if (level(one) != kLeaf || level(other) != kLeaf) {
      return split(one, other, kMultiply, [&](Edge a, Edge b) { return multiply(a, b); });
    }
    if (recording) return leaf(recording->product(value(one), value(other)));
    effort_.spend(product_ticks(value(one), value(other)));
    return leaf(scratch_ = value(one) * value(other));
  });
}

Edge Forest::choose(Edge test, Edge if_true, Edge if_false) {
  if (test <= kFalse) return test == kTrue ? if_true : if_false;
  if (if_true == if_false) return if_true;
  const auto [low, high] = branches(test, level(test));
  const auto compute = [&] {
    const Edge new_low = choose(low, if_true, if_false);
    return branch(level(test), new_low, choose(high, if_true, if_false));
  };
  return std::max(low, high) <= kFalse ? compute()
                                       : cached(kConjoin + test, if_true, if_false, compute);
}

Edge Forest::multiply_summing(Edge one, Edge other, Edge cube, const Weights& weights) {
  if (cube == kTrue || one == kFalse || other == kFalse) return multiply(one, other);
  return cached(one, kConjoin + other, cube, [&] {
    const Var top = std::min({level(one), level(other), level(cube)});
    const auto [one_low, one_high] = branches(one, top);
    const auto [other_low, other_high] = branches(other, top);
    const Edge rest = branches(cube, top).second;
    const Edge low = multiply_summing(one_low, other_low, rest, weights);
    const Edge high = multiply_summing(one_high, other_high, rest, weights);
    return rest == cube ? branch(top, low, high) : add_weighted(low, high, top, weights);
  });
}

Edge Forest::sum_out(Edge edge, Var summed, const Weights& weights) {
  const auto [low, high] = branches(edge, std::min(level(edge), summed));
  if (level(edge) >= summed) return add_weighted(low, high, summed, weights);
  return cached(edge, kTrue, kFirstSum + (2 * summed) + 1, [&] {
    const Edge new_low = sum_out(low, summed, weights);
    return branch(level(edge), new_low, sum_out(high, summed, weights));
  });
}

Edge Forest::add_weighted(Edge low, Edge high, Var summed, const Weights& weights) {
  const bool is_plain = weights.plain(summed) && !recording;
  if (low == kFalse && (is_plain || high == kFalse)) return high;
  if (high == kFalse && is_plain) return low;
  const Edge operation = kFirstSum + (2 * summed);
  return cached(low, high, operation, [&] {
    if (level(low) != kLeaf || level(high) != kLeaf) {
      const auto recurse = [&](Edge a, Edge b) { return add_weighted(a, b, summed, weights); };
      return split(low, high, operation, recurse);
    }
    if (recording) return leaf(recording->sum(summed, value(low), value(high)));
    if (takes_largest) {
      mpz_class other = value(high);
      weights.multiply_by_literal(other, Lit(summed, false));
      weights.multiply_by_literal(scratch_ = value(low), Lit(summed, true));
      effort_.spend(kTicksPerLeaf + mpz_size(scratch_.get_mpz_t()));
      return leaf(std::max(scratch_, other));
    }
    if (is_plain) {
      scratch_ = value(low) + value(high);
      effort_.spend(mpz_size(scratch_.get_mpz_t()) / kLimbsPerTick);
      return leaf(scratch_);
    }
    const mpz_class& weight = weights.of(Lit(summed, false));
    scratch_ = value(low) * weights.of(Lit(summed, true));
    mpz_addmul(scratch_.get_mpz_t(), value(high).get_mpz_t(), weight.get_mpz_t());
    effort_.spend(2 * product_ticks(scratch_, weight));
    return leaf(scratch_);
  });
}
// NOLINTEND(misc-no-recursion)

const std::vector<std::uint32_t>& Forest::nodes_below(Edge edge, std::size_t most) {
  is_seen_.resize(nodes_.size());
  seen_.assign(1, edge / 2);
  for (std::size_t next = 0; next < seen_.size() && seen_.size() < most; ++next) {
    const Node& own = nodes_[seen_[next]];
    if (own.level == kLeaf) continue;
    for (const std::uint32_t child : {own.low / 2, own.high / 2}) {
      if (!is_seen_[child]) seen_.push_back(child);
      is_seen_[child] = true;
    }
  }
  for (const std::uint32_t number : seen_) is_seen_[number] = false;
  effort_.spend(3 * seen_.size());
  return seen_;
}

void Forest::collect(std::span<Edge> roots) {
  is_seen_.assign(nodes_.size(), false);
  for (const Edge root : roots) is_seen_[root / 2] = true;
  for (std::size_t number = nodes_.size(); number-- > 0;) {
    const Node& own = nodes_[number];
    if (is_seen_[number] && own.level != kLeaf)
      is_seen_[own.low / 2] = is_seen_[own.high / 2] = true;
  }
  std::vector<mpz_class> old_values = std::exchange(values_, {1, 0});
  value_bytes_ = 0;
  // The buckets are made anew below, and until then hold the new numbers.
  buckets_.resize(std::max(buckets_.size(), nodes_.size()));
  const auto moved = [&](Edge edge) { return (2 * buckets_[edge / 2]) + (edge & 1U); };
  std::uint32_t kept = 1;
  buckets_[0] = 0;
  for (std::size_t number = 1; number < nodes_.size(); ++number) {
    if (!is_seen_[number]) continue;
    const Node own = nodes_[number];
    if (own.level == kLeaf) {
      nodes_[kept] = {kLeaf, own.low, static_cast<Edge>(values_.size()), 0};
      keep_value(std::move(old_values[own.high]));
    } else {
      nodes_[kept] = {own.level, moved(own.low), moved(own.high), 0};
    }
    buckets_[number] = kept++;
  }
  for (Edge& root : roots) root = moved(root);
  effort_.spend(nodes_.size() + roots.size() + (2 * std::size_t{kept}));
  nodes_.resize(kept);
  is_seen_.clear();
  misses_ = 0;
  std::ranges::fill(cache_, Entry());
  rehash(std::bit_floor(buckets_.size()));
  next_collecting_ =
      std::max({kLeastToCollect, 3 * nodes_.size(), roots.size(), 3 * buckets_.size() / 4});
}

}  // namespace bpe
