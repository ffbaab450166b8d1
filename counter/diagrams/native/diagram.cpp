#include "counter/diagrams/native/diagram.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace bpe {
namespace {

using Id = std::uint32_t;
constexpr Id kNoId = std::numeric_limits<Id>::max();
// Bounds the recursion, and so its stack.
constexpr std::size_t kMostVariables = 2000;
constexpr std::size_t kMostPairs = kNoId / 4;
constexpr std::uint64_t kTicksPerOperation = 300;
constexpr std::uint64_t kTicksPerPair = 30;
constexpr std::uint64_t kTicksPerLeaf = 50;
constexpr std::uint64_t kLimbsPerTick = 8;
// A pair has a slot and perhaps a node, in tables that are a quarter full just after they grow.
constexpr std::size_t kBytesPerPair = 120;
constexpr std::size_t kBytesPerValue = 48;
// A value is hashed by its remainder modulo this prime. GMP is quickest with one below 2^62.
constexpr mp_limb_t kHashModulus = 0x278DDE6E5FD29F2BU;

std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
  return hash ^ (hash >> 32U);
}

std::uint64_t product_ticks(const mpz_class& one, const mpz_class& other) {
  return (1 + mpz_size(one.get_mpz_t())) * (1 + mpz_size(other.get_mpz_t())) / kLimbsPerTick;
}

// Finds things that are kept elsewhere, by their numbers.
class Index {
 public:
  // The number of the thing that `is_same`. If there is none, that becomes `fresh`.
  template <class IsSame>
  Id find_or_add(std::uint64_t hash, Id fresh, IsSame is_same) {
    if (2 * size_ >= slots_.size()) grow();
    const auto tag = static_cast<std::uint32_t>(hash);
    for (std::size_t at = tag;; ++at) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.id == kNoId) {
        ++size_;
        return (slot = {tag, fresh}).id;
      }
      if (slot.tag == tag && is_same(slot.id)) return slot.id;
    }
  }

 private:
  struct Slot {
    std::uint32_t tag = 0;
    Id id = kNoId;
  };

  void grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    for (const Slot slot : old) {
      if (slot.id == kNoId) continue;
      std::size_t at = slot.tag;
      while (slots_[at & (slots_.size() - 1)].id != kNoId) ++at;
      slots_[at & (slots_.size() - 1)] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(32);
  std::size_t size_ = 0;
};

class Builder {
 public:
  Id leaf(const mpz_class& value) {
    const std::uint64_t hash = mix(0, mpz_fdiv_ui(value.get_mpz_t(), kHashModulus));
    const Id id = leaves_.find_or_add(hash, next(), [&](Id other) {
      return diagram_.values[diagram_.nodes[other].low] == value;
    });
    if (id == next()) {
      diagram_.nodes.push_back({Diagram::kLeaf, static_cast<Id>(diagram_.values.size()), 0});
      diagram_.values.push_back(value);
      value_bytes_ += kBytesPerValue + (mpz_size(value.get_mpz_t()) * sizeof(mp_limb_t));
    }
    return id;
  }

  Id branch(Var var, Id low, Id high) {
    if (low == high) return low;
    const Diagram::Node node{var, low, high};
    const Id id =
        branches_.find_or_add(mix(mix(0, var), (std::uint64_t{low} << 32U) | high), next(),
                              [&](Id other) { return diagram_.nodes[other] == node; });
    if (id == next()) diagram_.nodes.push_back(node);
    return id;
  }

  std::size_t value_bytes() const { return value_bytes_; }

  // Every node must have gone into the last. `candidates` are sorted, and hold their variables.
  Diagram finish(const std::vector<Var>& candidates) {
    std::vector<bool> used(candidates.size());
    for (const Diagram::Node& node : diagram_.nodes) {
      if (node.var != Diagram::kLeaf)
        used[std::ranges::lower_bound(candidates, node.var) - candidates.begin()] = true;
    }
    for (std::size_t at = 0; at < used.size(); ++at) {
      if (used[at]) diagram_.scope.push_back(candidates[at]);
    }
    return std::move(diagram_);
  }

 private:
  Id next() const { return static_cast<Id>(diagram_.nodes.size()); }

  Diagram diagram_;
  Index leaves_;
  Index branches_;
  std::size_t value_bytes_ = 0;
};

// Walks two diagrams in step, and builds that of `combine` of their values, which returns its
// ticks. At the variable `cut`, the first goes low and the second high. A leaf that is `absorbing`
// is the result whatever it meets.
template <class Combine>
class Walk {
 public:
  Walk(const Diagram& one, const Diagram& other, Var cut, std::optional<int> absorbing,
       Allowance allowance, Combine combine)
      : one_(one),
        other_(other),
        cut_(cut),
        absorbing_(absorbing),
        allowance_(allowance),
        combine_(combine) {}

  std::optional<Diagram> run() {
    allowance_.effort->spend(kTicksPerOperation);
    std::vector<Var> scope;
    std::ranges::set_union(one_.scope, other_.scope, std::back_inserter(scope));
    if (scope.size() > kMostVariables) return std::nullopt;
    if (visit(one_.nodes.size() - 1, other_.nodes.size() - 1) == kNoId) return std::nullopt;
    return builder_.finish(scope);
  }

 private:
  struct Pair {
    Id one;
    Id other;
    Id result;
  };

  bool absorbs(const Diagram& diagram, const Diagram::Node& node) const {
    return node.var == Diagram::kLeaf && absorbing_ && diagram.values[node.low] == *absorbing_;
  }

  // NOLINTBEGIN(misc-no-recursion): bounded by kMostVariables.
  Id visit(Id one, Id other) {
    if (absorbs(one_, one_.nodes[one]) || absorbs(other_, other_.nodes[other])) {
      return absorbed_ = absorbed_ == kNoId ? builder_.leaf(absorbing_.value_or(0)) : absorbed_;
    }
    const auto fresh = static_cast<Id>(pairs_.size());
    const Id place = index_.find_or_add(
        mix(0, (std::uint64_t{one} << 32U) | other), fresh,
        [&](Id known) { return pairs_[known].one == one && pairs_[known].other == other; });
    if (place != fresh) return pairs_[place].result;
    pairs_.push_back({one, other, kNoId});
    allowance_.effort->spend(kTicksPerPair);
    const std::size_t bytes = (kBytesPerPair * pairs_.size()) + builder_.value_bytes();
    const bool is_late = allowance_.effort->spent() > allowance_.last_tick;
    if (allowance_.effort->exhausted() || is_late || bytes > allowance_.bytes) return kNoId;
    if (pairs_.size() > kMostPairs) return kNoId;
    const Id result = expand(one, other);
    return pairs_[place].result = result;
  }

  Id expand(Id one, Id other) {
    const Diagram::Node left = one_.nodes[one];
    const Diagram::Node right = other_.nodes[other];
    const Var var = std::min(left.var, right.var);
    if (var == Diagram::kLeaf) {
      allowance_.effort->spend(kTicksPerLeaf +
                               combine_(value_, one_.values[left.low], other_.values[right.low]));
      return builder_.leaf(value_);
    }
    const Id left_low = left.var == var ? left.low : one;
    const Id right_high = right.var == var ? right.high : other;
    if (var == cut_) return visit(left_low, right_high);
    const Id low = visit(left_low, right.var == var ? right.low : other);
    if (low == kNoId) return kNoId;
    const Id high = visit(left.var == var ? left.high : one, right_high);
    return high == kNoId ? kNoId : builder_.branch(var, low, high);
  }
  // NOLINTEND(misc-no-recursion)

  const Diagram& one_;
  const Diagram& other_;
  Var cut_;
  std::optional<int> absorbing_;
  Allowance allowance_;
  Combine combine_;
  Builder builder_;
  std::vector<Pair> pairs_;
  Index index_;
  Id absorbed_ = kNoId;
  mpz_class value_;
};

}  // namespace

Diagram Diagram::of(Literals clause) {
  std::vector<Lit> sorted(clause.begin(), clause.end());
  std::ranges::sort(sorted);
  Diagram diagram{{{kLeaf, 0, 0}, {kLeaf, 1, 0}}, {1, 0}, {}};
  for (const Lit lit : std::vector(sorted.rbegin(), sorted.rend())) {
    const auto rest = static_cast<Id>(diagram.nodes.size() - 1);
    diagram.nodes.push_back({lit.var(), lit.negative() ? 0 : rest, lit.negative() ? rest : 0});
  }
  for (const Lit lit : sorted) diagram.scope.push_back(lit.var());
  return diagram;
}

std::size_t Diagram::bytes() const {
  std::size_t total = nodes.capacity() * sizeof(Node);
  for (const mpz_class& value : values)
    total += kBytesPerValue + (mpz_size(value.get_mpz_t()) * sizeof(mp_limb_t));
  return total;
}

std::optional<Diagram> multiply(const Diagram& one, const Diagram& other, Allowance allowance) {
  const auto times = [](mpz_class& result, const mpz_class& a, const mpz_class& b) {
    result = a * b;
    return product_ticks(a, b);
  };
  return Walk(one, other, Diagram::kLeaf, 0, allowance, times).run();
}

std::optional<Diagram> forget(const Diagram& diagram, Var var, Allowance allowance) {
  const auto either = [](mpz_class& result, const mpz_class& a, const mpz_class& b) {
    result = a | b;
    return std::uint64_t{0};
  };
  return Walk(diagram, diagram, var, 1, allowance, either).run();
}

std::optional<Diagram> sum_out(const Diagram& diagram, Var var, const Weights& weights,
                               Allowance allowance) {
  const auto sum = [&](mpz_class& result, const mpz_class& a, const mpz_class& b) {
    if (weights.plain(var)) {
      result = a + b;
      return mpz_size(result.get_mpz_t()) / kLimbsPerTick;
    }
    const mpz_class& weight = weights.of(Lit(var, false));
    result = a * weights.of(Lit(var, true));
    mpz_addmul(result.get_mpz_t(), b.get_mpz_t(), weight.get_mpz_t());
    return 2 * product_ticks(result, weight);
  };
  return Walk(diagram, diagram, var, std::nullopt, allowance, sum).run();
}

}  // namespace bpe
