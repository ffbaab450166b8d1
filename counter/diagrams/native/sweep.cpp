#include "counter/diagrams/native/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>
#include <utility>

#include "counter/native/wide.hpp"

namespace bpe {
namespace {

// A step is taken to cost its live variables to this power. States grow exponentially with the
// first dozen of them, and a sweep that gets far with many more has simple states.
constexpr double kGrowth = 12;
constexpr std::uint64_t kTicksPerState = 4;

}  // namespace

Sweep::Sweep(const ClauseList& clauses, std::vector<Var> order, std::vector<bool> shown,
             Effort effort)
    : order_(std::move(order)),
      shown_(std::move(shown)),
      effort_(std::move(effort)),
      clauses_(clauses.num_vars()) {
  std::vector<Var> levels(order_.size());
  for (Var level = 0; level < order_.size(); ++level) levels[order_[level]] = level;
  std::vector<std::vector<Lit>> sorted(clauses.size());
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    for (const Lit lit : clauses[index])
      sorted[index].emplace_back(levels[lit.var()], lit.negative());
    std::ranges::sort(sorted[index]);
  }
  std::ranges::sort(sorted);
  for (const std::vector<Lit>& clause : sorted) clauses_.add(clause);
  effort_.spend(20 * clauses.num_literals());
  price_steps();
}

void Sweep::price_steps() {
  std::vector<bool> is_met(order_.size());
  std::size_t num_met = 0;
  const auto meet = [&](Var level) { num_met += is_met[level] ? 0 : 1, is_met[level] = true; };
  for (std::size_t level = 0, index = 0; level < order_.size(); ++level) {
    meet(level);
    for (; index < clauses_.size() && clauses_[index][0].var() == level; ++index) {
      for (const Lit lit : clauses_[index]) meet(lit.var());
    }
    most_live_ = std::max(most_live_, num_met - level);
    work_from_.push_back(std::pow(num_met - level, kGrowth));
  }
  work_from_.push_back(0);
  std::partial_sum(work_from_.rbegin(), work_from_.rend(), work_from_.rbegin());
}

double Sweep::work_left() const {
  if (next_state_ == 0) return work_from_[level_];
  const double fraction = static_cast<double>(next_state_) / static_cast<double>(num_states_);
  return std::lerp(work_from_[level_], work_from_[level_ + 1], fraction);
}

std::size_t Sweep::own_bytes() const {
  return layer_bytes_ + ((roots_.capacity() + places_.capacity()) * sizeof(Place));
}

Halt Sweep::run(std::uint64_t ticks, std::size_t most_bytes) {
  if (most_live_ > kMostLevels) return Halt::kMemory;
  const std::uint64_t last_tick = effort_.spent() + ticks;
  const auto attempt = [&](auto work) {
    return forest_.attempt(roots_, last_tick, most_bytes - std::min(most_bytes, own_bytes()), work);
  };
  Halt halt = Halt::kNone;
  while (halt == Halt::kNone && level_ < order_.size()) {
    if (effort_.spent() > last_tick) return Halt::kTicks;
    if (num_states_ > 0 && next_clause_ < clauses_.size() &&
        clauses_[next_clause_][0].var() == level_) {
      halt = attempt([&] { conjoin_next_clause(); });
    } else if (next_state_ < num_states_) {
      halt = attempt([&] { advance_next_state(); });
    } else {
      merge_successors();
      if (bytes() > most_bytes) return Halt::kMemory;
    }
  }
  return halt;
}

void Sweep::conjoin_next_clause() {
  std::vector<Lit> falsifying;
  for (const Lit lit : clauses_[next_clause_]) falsifying.push_back(~lit);
  roots_[0] = forest_.conjoin(roots_[0], complement(forest_.all_of(falsifying)));
  ++next_clause_;
}

// The variable of the step lies above all others, so its two values are a node's two edges.
void Sweep::advance_next_state() {
  const auto [clauses_low, clauses_high] = forest_.branches(roots_[0], level_);
  const auto [state_low, state_high] = forest_.branches(roots_[1 + next_state_], level_);
  const Edge low = forest_.conjoin(state_low, clauses_low);
  const Edge high = forest_.conjoin(state_high, clauses_high);
  if (splits()) {
    roots_.insert(roots_.end(), {low, high});
  } else {
    roots_.push_back(forest_.disjoin(low, high));
  }
  effort_.spend(kTicksPerState);
  ++next_state_;
}

void Sweep::merge_successors() {
  places_.resize(std::max(places_.size(), 2 * forest_.size()), kDropped);
  std::vector<Edge> merged{kTrue};
  std::vector<Place> layer;
  layer.reserve(roots_.size() - 1 - num_states_);
  for (const Edge successor : roots_ | std::views::drop(1 + num_states_)) {
    if (successor != kFalse && places_[successor] == kDropped) {
      places_[successor] = merged.size() - 1;
      merged.push_back(successor);
    }
    layer.push_back(places_[successor]);
  }
  for (const Edge state : merged) places_[state] = kDropped;
  effort_.spend(kTicksPerState * (10 + layer.size()));
  if (splits()) {
    layer_bytes_ += sizeof(decltype(layer)) + (layer.size() * sizeof(Place));
    layers_.push_back(std::move(layer));
  } else {
    for (Place& place : layers_.back()) place = place == kDropped ? kDropped : layer[place];
    effort_.spend(layers_.back().size());
  }
  states_met_ += num_states_;
  roots_.assign(merged.begin(), merged.end());
  num_states_ = roots_.size() - 1;
  next_state_ = 0;
  ++level_;
  effort_.poll_if_due();
}

// From the last layer to the first, each state gets its value from those of its two successors.
template <class Value, class Combine>
Value Sweep::fold(const Value& if_dropped, const Value& if_true, Combine combine) {
  std::vector<Value> later{if_true}, values;
  const auto of = [&](Place place) -> const Value& {
    return place == kDropped ? if_dropped : later[place];
  };
  auto layer = layers_.rbegin();
  for (const Var var : order_ | std::views::reverse) {
    if (!shown_[var]) continue;
    values.resize(layer->size() / 2);
    for (std::size_t place = 0; place < values.size(); ++place) {
      combine(values[place], var, of((*layer)[2 * place]), of((*layer)[(2 * place) + 1]));
      effort_.spend(kTicksPerState);
      effort_.poll_if_due();
    }
    values.swap(later);
    ++layer;
  }
  return of(layers_[0][0]);
}

mpz_class Sweep::count(const Weights& weights) {
  return fold<mpz_class>(
      0, 1, [&](mpz_class& sum, Var var, const mpz_class& low, const mpz_class& high) {
        if (weights.plain(var)) {
          sum = low + high;
        } else {
          sum = low * weights.of(Lit(var, true));
          mpz_addmul(sum.get_mpz_t(), high.get_mpz_t(), weights.of(Lit(var, false)).get_mpz_t());
        }
        effort_.spend(mpz_size(sum.get_mpz_t()) / 2);
      });
}

mpz_class Sweep::rounded_count(const Weights& weights) {
  std::vector<Wide> rounded;
  rounded.reserve(2 * std::size_t{num_vars()});
  for (std::uint32_t code = 0; code < 2 * num_vars(); ++code)
    rounded.emplace_back(weights.of(Lit::from_code(code)), 1);
  const Wide total = fold<Wide>(0, 1, [&](Wide& sum, Var var, const Wide& low, const Wide& high) {
    sum =
        sum_of_products(low, rounded[Lit(var, true).code()], high, rounded[Lit(var, false).code()]);
  });
  // The count is whole, so rounding to the nearest whole number at most doubles the error.
  const mpq_class scaled = (mpq_class(total.high) + total.low) << total.exponent;
  return mpz_class(scaled + mpq_class(1, 2));
}

Dnnf Sweep::to_dnnf() {
  Dnnf dnnf(num_vars());
  const auto decide = [&](Factor& node, Var var, Factor low, Factor high) {
    node = dnnf.add_decision(var, low, high);
  };
  if (fold(Dnnf::kNoNode, dnnf.add_product({}), decide) == Dnnf::kNoNode) dnnf.close_node();
  return dnnf;
}

}  // namespace bpe
