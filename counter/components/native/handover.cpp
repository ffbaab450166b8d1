// The steps of the component search that hand a component to a kernel for its kind.
#include <algorithm>

#include "counter/components/native/few_clauses.hpp"
#include "counter/components/native/search.hpp"

namespace bpe {
namespace {

// The small search can neither pause nor share its work, and it learns no clauses. So one task may
// take this fraction of all the work so far, from a floor up to its limit. If that is not enough,
// it gets only smaller components, until so many times those ticks have passed. A lower fixed bound
// on its variables would suit narrow trees, but costs dense components far more than that gains.
constexpr std::uint64_t kSmallDivisor = 8;
constexpr std::uint64_t kLeastSmallTicks = 200'000;
constexpr std::uint64_t kSmallPatience = 8;
// Among more clauses, hidden variables pose SAT problems that need learnt clauses.
constexpr std::size_t kSparseClauses = 64;
constexpr std::size_t kSparseClausesPerVariable = 2;
// Inclusion and exclusion takes 2^clauses steps over the variables, and may take this many in all.
constexpr std::uint64_t kMostSubsetSteps = std::uint64_t{1} << 27U;
// With fewer variables for each clause, a search does better.
constexpr std::uint64_t kVariablesPerLongClause = 8;

}  // namespace

bool ComponentSearch::has_few_clauses(const Component& part) const {
  const std::uint64_t clauses = part.binaries.size() + part.long_clauses.size();
  const auto is_plain = [&](Var var) {
    return roles_[var] != Role::kHidden && weights_.plain(var);
  };
  return !recorder_ && !logbook_ && part.variables.size() >= kVariablesPerLongClause * clauses &&
         clauses < 32 && part.variables.size() <= kMostSubsetSteps >> clauses &&
         std::ranges::all_of(splitter_.variables(part), is_plain);
}

void ComponentSearch::count_few_clauses(const Component& part, Frame& frame) {
  Var next = 0;
  for (const Var var : splitter_.variables(part)) places_[var] = next++;
  FewClauses clauses(next, part.binaries.size() + part.long_clauses.size(), effort_);
  splitter_.for_each_clause(part, [&](Literals literals, const Key&) {
    for (const Lit lit : literals) {
      if (!propagator_.assigned(lit.var())) clauses.add(Lit(places_[lit.var()], lit.negative()));
    }
    clauses.close_clause();
  });
  all_.as_real() = clauses.count();
  take_count(part, all_.real() != 0, frame);
}

// The count, or the node, is in `all_`.
void ComponentSearch::take_count(const Component& part, bool satisfiable, Frame& frame) {
  if (!satisfiable) {
    frame.stage = Stage::kRefuted;
  } else if (recorder_) {
    record_node(part, static_cast<Factor>(all_.real().get_ui()));
  } else {
    shared_->cache().store(part.key, all_);
    frame.product.multiply(all_);
  }
}

bool ComponentSearch::is_small(const Component& part) const {
  const std::size_t clauses = part.binaries.size() + part.long_clauses.size();
  if (part.variables.size() > small_limit_ || clauses > small::kMaxClauses) return false;
  const auto is_complex = [&](Var var) { return weights_.is_complex(var); };
  if (weights_.is_complex() && std::ranges::any_of(splitter_.variables(part), is_complex))
    return false;
  const auto is_hidden = [&](Var var) { return roles_[var] == Role::kHidden; };
  return clauses <= kSparseClauses + (kSparseClausesPerVariable * part.variables.size()) ||
         std::ranges::none_of(splitter_.variables(part), is_hidden);
}

void ComponentSearch::load_small(const Component& part) {
  small::Task& task = small_task_;
  task.all = task.support = task.hidden = task.weighted = 0;
  const std::span<const Var> members = splitter_.variables(part);
  // In order, as ties between decisions go by number.
  std::sort(task.numbers.begin(), std::ranges::copy(members, task.numbers.begin()).out);
  for (unsigned index = 0; index < members.size(); ++index) {
    const Var var = task.numbers[index];
    const small::Word bit = small::bit(places_[var] = index);
    task.all |= bit;
    task.support |= roles_[var] == Role::kSupport ? bit : 0;
    task.hidden |= roles_[var] == Role::kHidden ? bit : 0;
    task.weighted |= roles_[var] == Role::kSupport && !weights_.plain(var) ? bit : 0;
    task.keys[index] = shared_->keys()[var];
    task.priorities[index] = static_cast<std::uint32_t>(8 * priorities_[var]);
  }
  task.clauses.clear();
  splitter_.for_each_clause(part, [&](Literals literals, const Key& key) {
    small::Clause& clause = task.clauses.emplace_back(small::Clause{0, 0, key});
    for (const Lit lit : literals) {
      if (propagator_.assigned(lit.var())) continue;
      clause.variables |= small::bit(places_[lit.var()]);
      clause.negative |= lit.negative() ? small::bit(places_[lit.var()]) : 0;
    }
  });
  effort_.spend(2 * (members.size() + task.clauses.size()));
}

// False if it gave up.
bool ComponentSearch::count_small(const Component& part, Frame& frame) {
  load_small(part);
  const std::uint64_t share = std::max(effort_.spent() / kSmallDivisor, kLeastSmallTicks);
  const std::uint64_t ticks = std::min(share, small_.limits().most_ticks);
  const std::optional<bool> satisfiable = small_.count(small_task_, ticks, all_.as_real());
  if (!satisfiable || effort_.spent() > next_small_rise_) {
    small_limit_ = satisfiable ? std::min(small_limit_ + 1, small_.limits().variables)
                               : part.variables.size() - 2;
    next_small_rise_ = effort_.spent() + (satisfiable ? ticks : kSmallPatience * ticks);
  }
  if (satisfiable) take_count(part, *satisfiable, frame);
  return satisfiable.has_value();
}

}  // namespace bpe
