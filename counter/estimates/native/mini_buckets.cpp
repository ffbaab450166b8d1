#include "counter/estimates/native/mini_buckets.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <ranges>
#include <utility>

#include "bpe_core/native/sat_search.hpp"

namespace bpe {
namespace {

// The logarithm of 0. It is finite, so that two of them can be subtracted.
constexpr double kZero = -1e30, kBelowAnyWeight = -1e20;
constexpr double kExponentStep = 3, kLeastExponent = 1e-3;
constexpr double kTiny = 1e-300, kLeastMarginal = 1e-9;
// Beyond this difference, the smaller of two terms is below a double's last digit.
constexpr double kNegligible = -40;
constexpr std::uint64_t kTicksPerTable = 100, kTicksPerExp = 3;

double exp_or_zero(double log) { return log < kNegligible ? 0 : std::exp(log); }

std::size_t place_in(const MiniBucket& bucket, Var var) {
  return std::ranges::find(bucket.rest, var) - bucket.rest.begin();
}

std::size_t column_of(const MiniBucket& bucket, const std::vector<bool>& values) {
  std::size_t column = 0;
  for (const Var var : bucket.rest | std::views::reverse)
    column = (2 * column) + (values[var] ? 1 : 0);
  return column;
}

}  // namespace

MiniBuckets::MiniBuckets(ClauseList clauses, std::vector<bool> counted, Logs weights,
                         unsigned width, std::optional<std::vector<bool>> model, Effort effort)
    : clauses_(std::move(clauses)),
      counted_(std::move(counted)),
      weights_(std::move(weights)),
      model_(std::move(model)),
      effort_(std::move(effort)),
      plan_(clauses_, counted_, width, model_, effort_),
      tables_(plan_.buckets.size()) {
  for (double& weight : weights_) weight = std::max(weight, kZero);
}

std::size_t MiniBuckets::entries() const {
  std::size_t sum = 0;
  for (const MiniBucket& bucket : plan_.buckets) sum += std::size_t{2} << bucket.rest.size();
  return sum;
}

bool MiniBuckets::has_parted(bool counted) const {
  const auto share = [&](const MiniBucket& one, const MiniBucket& next) {
    return one.var == next.var && counted_[one.var] == counted;
  };
  return std::ranges::adjacent_find(plan_.buckets, share) != plan_.buckets.end();
}

std::size_t MiniBuckets::end_of_variable(std::size_t table) const {
  std::size_t end = table;
  while (end < tables_.size() && plan_.buckets[end].var == plan_.buckets[table].var) ++end;
  return end;
}

void MiniBuckets::fill(std::size_t table, std::size_t siblings) {
  const MiniBucket& bucket = plan_.buckets[table];
  Table& own = tables_[table];
  const std::size_t size = std::size_t{2} << bucket.rest.size();
  own.is_forbidden.resize(size);
  for (const std::uint32_t index : bucket.clauses) {
    std::size_t held = 0;
    std::size_t falsifying = 0;
    bool is_true = false;
    for (const Lit lit : clauses_[index]) {
      if (model_ && plan_.is_fixed[lit.var()]) {
        is_true |= (*model_)[lit.var()] != lit.negative();
        continue;
      }
      const std::size_t bit = std::size_t{1} << place_in(bucket, lit.var());
      held |= bit;
      falsifying |= lit.negative() ? bit : 0;
    }
    for (std::size_t free = 0; !is_true && free < size; free = ((free | held) + 1) & ~held) {
      own.is_forbidden[free | falsifying] = true;
      effort_.spend(1);
    }
  }
  if (!counted_[bucket.var]) return;
  own.exponent = 1 / static_cast<double>(siblings);
  for (const unsigned value : {0U, 1U}) {
    own.shift[value] = weights_[Lit(bucket.var, value == 0).code()] * own.exponent;
  }
}

// For each entry of the table, the column of the child's result that it takes.
const std::vector<std::uint32_t>& MiniBuckets::columns_in(std::size_t table, std::size_t child) {
  const MiniBucket& own = plan_.buckets[table];
  const MiniBucket& below = plan_.buckets[child];
  columns_.resize(std::size_t{2} << own.rest.size());
  columns_[0] = 0;
  for (std::size_t bit = 0; bit <= own.rest.size(); ++bit) {
    const std::size_t place = place_in(below, bit < own.rest.size() ? own.rest[bit] : own.var);
    const std::uint32_t step = place < below.rest.size() ? 1U << place : 0;
    const std::size_t half = std::size_t{1} << bit;
    for (std::size_t at = 0; at < half; ++at) columns_[half + at] = columns_[at] + step;
  }
  effort_.spend(kTicksPerTable + (columns_.size() / 2));
  effort_.poll_if_due();
  return columns_;
}

MiniBuckets::Logs MiniBuckets::gathered(std::size_t table) {
  const Table& own = tables_[table];
  Logs logs(own.is_forbidden.size());
  for (std::size_t at = 0; at < logs.size(); ++at) {
    logs[at] = own.is_forbidden[at] ? kZero : own.shift[2 * at < logs.size() ? 0 : 1];
  }
  for (const std::uint32_t child : plan_.buckets[table].children) {
    const std::vector<std::uint32_t>& columns = columns_in(table, child);
    const Logs& result = tables_[child].result;
    for (std::size_t at = 0; at < logs.size(); ++at) logs[at] += result[columns[at]];
  }
  effort_.spend(kTicksPerTable + (kTicksPerExp * logs.size()));
  effort_.poll_if_due();
  return logs;
}

// The logarithms of its variable's two probabilities, and its entropy given the others.
MiniBuckets::Opinion MiniBuckets::opinion(std::size_t table, const Logs& logs) {
  const Table& own = tables_[table];
  const std::size_t half = logs.size() / 2;
  const auto scaled = [&](std::size_t at) {
    return (logs[at] + (own.outside.empty() ? 0 : own.outside[at & (half - 1)])) / own.exponent;
  };
  double most = -std::numeric_limits<double>::infinity();
  for (std::size_t at = 0; at < logs.size(); ++at) most = std::max(most, scaled(at));
  std::array<double, 2> sums{};
  double entropy = 0;
  for (std::size_t column = 0; column < half; ++column) {
    const std::array pair{scaled(column) - most, scaled(half + column) - most};
    const std::array joint{exp_or_zero(pair[0]), exp_or_zero(pair[1])};
    sums = {sums[0] + joint[0], sums[1] + joint[1]};
    if (joint[0] == 0 || joint[1] == 0) continue;
    const double both = joint[0] + joint[1];
    entropy += (both * std::log(both)) - (joint[0] * pair[0]) - (joint[1] * pair[1]);
  }
  effort_.spend(kTicksPerExp * logs.size());
  const double all = sums[0] + sums[1];
  return {{std::log((sums[0] / all) + kLeastMarginal), std::log((sums[1] / all) + kLeastMarginal)},
          entropy / all};
}

// The bound is least where the tables of a variable agree on its probabilities and entropy. The
// shifts add up to nothing and the exponents to 1, so it is a bound whatever they are.
void MiniBuckets::reconcile(std::size_t first, std::span<Logs> logs) {
  const std::span<Table> tables = std::span(tables_).subspan(first, logs.size());
  std::vector<Opinion> opinions;
  Opinion mean{};
  for (std::size_t at = 0; at < logs.size(); ++at) {
    const Opinion& own = opinions.emplace_back(opinion(first + at, logs[at]));
    for (const unsigned row : {0U, 1U})
      mean.marginal[row] += tables[at].exponent * own.marginal[row];
    mean.entropy += tables[at].exponent * own.entropy;
  }
  const auto normalise = [&](double least) {
    double sum = 0;
    for (const Table& table : tables) sum += table.exponent;
    for (Table& table : tables) table.exponent = std::max(least, table.exponent / sum);
  };
  for (std::size_t at = 0; at < logs.size(); ++at) {
    Table& table = tables[at];
    const std::size_t half = logs[at].size() / 2;
    for (const unsigned row : {0U, 1U}) {
      const double shift = table.exponent * (mean.marginal[row] - opinions[at].marginal[row]);
      table.shift[row] += shift;
      for (double& log : std::span(logs[at]).subspan(row * half, half)) log += shift;
    }
    table.exponent *=
        std::exp(-kExponentStep * table.exponent * (opinions[at].entropy - mean.entropy));
  }
  normalise(kLeastExponent);
  normalise(0);
}

void MiniBuckets::eliminate(std::size_t first, std::size_t end) {
  const bool is_counted = counted_[plan_.buckets[first].var];
  const bool is_new = tables_[first].is_forbidden.empty();
  if (!is_new && !is_counted) return;
  std::vector<Logs> logs;
  for (std::size_t table = first; table < end; ++table) {
    if (is_new) fill(table, end - first);
    logs.push_back(gathered(table));
  }
  if (is_counted && logs.size() > 1) reconcile(first, logs);
  for (std::size_t table = first; table < end; ++table) {
    Table& own = tables_[table];
    const Logs& rows = logs[table - first];
    own.result.resize(rows.size() / 2);
    for (std::size_t column = 0; column < own.result.size(); ++column) {
      const auto [low, high] = std::minmax(rows[column], rows[own.result.size() + column]);
      const double odds = is_counted ? exp_or_zero((low - high) / own.exponent) : 0;
      const double log = odds == 0 ? high : high + (own.exponent * std::log1p(odds));
      own.result[column] = log < kBelowAnyWeight ? kZero : log;
    }
  }
}

MiniBuckets::Logs MiniBuckets::factors(std::size_t table) {
  Logs logs = gathered(table);
  const Logs& result = tables_[table].result;
  for (std::size_t at = 0; at < logs.size(); ++at) {
    logs[at] = logs[at] < kBelowAnyWeight ? kZero : logs[at] - result[at & (result.size() - 1)];
  }
  return logs;
}

void MiniBuckets::tell_children(std::size_t table) {
  if (!counted_[plan_.buckets[table].var]) return;
  Table& own = tables_[table];
  const std::size_t half = own.result.size();
  own.belief.resize(half, 1);
  own.outside.resize(half);
  for (std::size_t column = 0; column < half; ++column) {
    const double belief = own.belief[column];
    const bool is_possible = belief > kTiny && own.result[column] > kBelowAnyWeight;
    own.outside[column] =
        is_possible ? (own.exponent * std::log(belief)) - own.result[column] : kZero;
  }
  if (plan_.buckets[table].children.empty()) return;
  Logs joint = factors(table);
  for (std::size_t at = 0; at < joint.size(); ++at) {
    joint[at] = exp_or_zero(joint[at] / own.exponent) * own.belief[at & (half - 1)];
  }
  for (const std::uint32_t child : plan_.buckets[table].children) {
    const std::vector<std::uint32_t>& columns = columns_in(table, child);
    Logs& belief = tables_[child].belief;
    belief.assign(tables_[child].result.size(), 0);
    for (std::size_t at = 0; at < joint.size(); ++at) belief[columns[at]] += joint[at];
  }
}

double MiniBuckets::total() const {
  double sum = 0;
  for (std::size_t table = 0; table < tables_.size(); ++table) {
    if (plan_.buckets[table].rest.empty()) sum += tables_[table].result[0];
  }
  for (Var var = 0; model_ && var < counted_.size(); ++var) {
    if (plan_.is_fixed[var] && counted_[var]) sum += weights_[Lit(var, !(*model_)[var]).code()];
  }
  return sum < kBelowAnyWeight ? -std::numeric_limits<double>::infinity() : sum;
}

std::optional<double> MiniBuckets::run(std::uint64_t ticks) {
  const std::uint64_t last_tick = effort_.spent() + ticks;
  while (next_ < tables_.size()) {
    if (effort_.spent() > last_tick) return std::nullopt;
    if (left_backward_ > 0) {
      tell_children(--left_backward_);
    } else {
      const std::size_t end = end_of_variable(next_);
      eliminate(std::exchange(next_, end), end);
    }
  }
  next_ = 0;
  left_backward_ = tables_.size();
  return total();
}

double MiniBuckets::entry(std::size_t table, const std::vector<bool>& values) const {
  const MiniBucket& bucket = plan_.buckets[table];
  const Table& own = tables_[table];
  const std::size_t row = values[bucket.var] ? 1 : 0;
  const bool is_forbidden = own.is_forbidden[(row * own.result.size()) + column_of(bucket, values)];
  double log = is_forbidden ? kZero : own.shift[row];
  for (const std::uint32_t child : bucket.children) {
    log += tables_[child].result[column_of(plan_.buckets[child], values)];
  }
  return log;
}

std::optional<std::vector<std::uint8_t>> MiniBuckets::heavy_model(const std::vector<bool>& guess,
                                                                  std::uint64_t max_conflicts) {
  Propagator propagator(clauses_, effort_);
  if (propagator.refuted()) return std::nullopt;
  const auto fits = [&](Lit lit) {
    propagator.decide(lit);
    if (propagator.propagate() == kNoClause) return true;
    propagator.backtrack(propagator.level() - 1);
    return false;
  };
  std::vector<bool> values = guess;
  std::vector<Var> order;
  for (std::size_t table = tables_.size(); table-- > 0;) {
    const Var var = plan_.buckets[table].var;
    if (table > 0 && plan_.buckets[table - 1].var == var) continue;
    order.push_back(var);
    std::array<double, 2> logs{};
    for (std::size_t own = table, end = end_of_variable(table); own < end; ++own) {
      for (const unsigned row : {0U, 1U}) {
        values[var] = row == 1;
        logs[row] += entry(own, values);
      }
    }
    Lit lit(var, logs[0] == logs[1] ? !guess[var] : logs[0] > logs[1]);
    if (propagator.assigned(var) ? propagator.is_false(lit) : !fits(lit) && fits(~lit)) lit = ~lit;
    values[var] = !lit.negative();
    effort_.poll_if_due();
  }
  propagator.backtrack(0);
  for (const Var var : order) propagator.set_phase(Lit(var, !values[var]));
  ConflictAnalysis analysis(propagator);
  if (SatSearch(propagator, analysis).solve(order, max_conflicts) != Answer::kSatisfiable) {
    return std::nullopt;
  }
  std::vector<std::uint8_t> model;
  for (Var var = 0; var < values.size(); ++var) {
    const Lit lit(var, false);
    const bool is_true =
        propagator.assigned(var) ? propagator.is_true(lit) : propagator.phase(var) == lit;
    model.push_back(is_true ? 1 : 0);
  }
  return model;
}

}  // namespace bpe
