#include "counter/components/native/small/search.hpp"

#include <algorithm>

#include "counter/components/native/small/lanes.hpp"
#include "counter/components/native/small/product.hpp"
#include "counter/components/native/small/rows.hpp"

namespace bpe::small {
namespace {

constexpr std::uint64_t kTicksPerDecision = 80;
constexpr std::uint64_t kTicksPerTable = 15;
constexpr std::uint64_t kEntriesPerTick = 20;
// What an entry costs as a pair of doubles, against one as a float.
constexpr unsigned kCostOfPairs = 3;
// With more counted variables a count seldom fits a float, so it is not worth the try.
constexpr unsigned kMostVariablesForFloats = 40;
// With less support, a plain search is quicker than lanes.
constexpr unsigned kLeastLaneVariables = 2;

// What one value of a decision leaves of a part.
template <std::size_t W>
struct Branch {
  bool consistent;
  Word free;
  Word assigned;
  Word negative;
  unsigned num_parts;
  std::array<Part<W>, kMaxVariables / 2> parts;
  std::array<std::array<Word, 2>, kMaxVariables / 2> keys;  // A `Key` would be set to 0 each time.

  Key key(unsigned at) const { return {keys[at][0], keys[at][1]}; }
};

}  // namespace

// One task, on one instruction set. Once it has stopped, results mean nothing and none is stored.
// NOLINTBEGIN(misc-no-recursion): each level assigns one of at most 64 variables.
template <class Isa>
class Run {
 public:
  Run(Search& search, const Task& task, std::uint64_t ticks)
      : search_(search),
        task_(task),
        effort_(*search.effort_),
        last_tick_(effort_.spent() + ticks) {
    const Weights& weights = *search.weights_;
    for_each(task.weighted == 0 ? 0 : task.support, [&](unsigned var) {
      const Var number = task.numbers[var];
      weights_[var] = {weights.of(Lit(number, false)).get_mpz_t(),
                       weights.of(Lit(number, true)).get_mpz_t(), weights.sum(number).get_mpz_t()};
    });
  }

  template <std::size_t W>
  std::optional<bool> start(mpz_class& result) {
    Formula<W> formula;
    const Part<W> whole = formula.load(task_.all, [&](auto add) {
      for (const Clause& clause : task_.clauses) add(clause);
    });
    if (search_.dnnf_ != nullptr) {
      result = record(formula, whole, key_of(formula, whole));
      return stopped_ ? std::nullopt : std::optional(result != kNoModel);
    }
    if (task_.weighted != 0 && !search_.odds_.empty()) {
      const Rounded total = round(formula, whole, key_of(formula, whole));
      if (stopped_) return std::nullopt;
      result = total.high == 0 ? 0 : 1;
      if (total.high == 0) return false;
      for_each(task_.weighted, [&](unsigned var) {
        mpz_mul(result.get_mpz_t(), result.get_mpz_t(), weights_[var][1]);
      });
      multiply_whole(result, total);
      return true;
    }
    __mpz_struct view;
    const mpz_srcptr total =
        weigh(formula, whole, key_of(formula, whole), view, search_.numbers_.data());
    if (stopped_) return std::nullopt;
    result = total == nullptr ? mpz_class(0) : mpz_class(total);
    return total != nullptr;
  }

 private:
  template <std::size_t W>
  Key key_of(const Formula<W>& formula, const Part<W>& part) const {
    Key key;
    for_each(part.variables, [&](unsigned var) { key ^= task_.keys[var]; });
    part.clauses.for_each([&](unsigned clause) { key ^= formula[clause].key; });
    return key;
  }

  // By occurrences, those in binary clauses twice. Hidden variables wait until no support is left.
  template <std::size_t W>
  unsigned choose(const Formula<W>& formula, const Part<W>& part) const {
    ClauseSet<W> binary{};
    part.clauses.for_each([&](unsigned clause) {
      binary.add(clause, size(formula[clause].variables & part.variables) == 2);
    });
    const Word waiting = (part.variables & task_.support) != 0 ? task_.hidden : 0;
    std::uint64_t best = 0;
    for_each(part.variables & ~waiting, [&](unsigned var) {
      const ClauseSet<W> holding = formula.holding(var) & part.clauses;
      const std::uint64_t score =
          task_.priorities[var] + (16 * (holding.size() + (holding & binary).size()));
      best = std::max(best, (score * 64) + (63 - var));
    });
    return 63 - static_cast<unsigned>(best % 64);
  }

  // Opens both branches before either is counted, so that their cache lines arrive meanwhile.
  template <std::size_t W>
  void fork(const Formula<W>& formula, const Part<W>& part,
            std::array<Branch<W>, 2>& branches) const {
    const unsigned var = choose(formula, part);
    for (const bool negative : {false, true}) {
      Branch<W>& branch = branches[negative];
      Part<W> rest = part;
      branch.negative = 0;
      branch.consistent = formula.assign(rest, var, negative, branch.negative);
      if (!branch.consistent) continue;
      branch.assigned = part.variables & ~rest.variables;
      if ((rest.variables & task_.hidden) != 0) formula.drop_pure(rest, task_.hidden);
      for (branch.num_parts = 0; rest.clauses.any(); ++branch.num_parts) {
        Key key;
        branch.parts[branch.num_parts] = formula.take_connected(rest, task_.keys, key);
        branch.keys[branch.num_parts] = {key.low, key.high};
        search_.cache_.prefetch(key);
      }
      branch.free = rest.variables & task_.support;
    }
  }

  bool out_of_ticks(Word variables) {
    ++search_.decisions_;
    effort_.spend(kTicksPerDecision + (2 * std::uint64_t{size(variables)}));
    effort_.poll_if_due();
    stopped_ = stopped_ || effort_.spent() > last_tick_;
    return stopped_;
  }

  // Runs `work` on the part, or on a copy in fewer words if its clauses fit.
  template <std::size_t W, class Work>
  auto narrowest(const Formula<W>& formula, const Part<W>& part, Work work) {
    if constexpr (W > 1) {
      if (part.clauses.size() <= 32 * W) {
        return Isa::call([&] {
          Formula<W / 2> copy;
          const Part<W / 2> whole = copy.load(part.variables, [&](auto add) {
            part.clauses.for_each([&](unsigned clause) { add(formula[clause]); });
          });
          return narrowest(copy, whole, work);
        });
      }
    }
    return Isa::call([&] { return work(formula, part); });
  }

  template <std::size_t W>
  bool suits_tables(const Formula<W>& formula, const Part<W>& part, unsigned cost, Order& order) {
    const Word hidden = (part.variables & task_.support) == 0 ? part.variables : task_.hidden;
    effort_.spend(4 * std::uint64_t{size(part.variables)});
    if (!find_order(formula, part, hidden, search_.limits_.table_entries / cost, order))
      return false;
    effort_.spend((kTicksPerTable * order.size) + (cost * order.entries / kEntriesPerTick));
    return true;
  }

  template <std::size_t W>
  std::optional<Word> count_by_tables(const Formula<W>& formula, const Part<W>& part) {
    Order order;
    return suits_tables(formula, part, 1, order) ? count_in(order) : std::nullopt;
  }

  std::optional<Word> count_in(const Order& order) {
    std::vector<Block>& buffer = search_.table_buffer_;
    std::optional<Word> total;
    if (order.num_counted <= kMostVariablesForFloats) {
      total = Isa::call([&] { return Tables<Isa, float>(order, buffer).count(); });
    }
    return total ? total : Isa::call([&] { return Tables<Isa, double>(order, buffer).count(); });
  }

  bool suits_lanes(Word variables) const {
    const unsigned support = size(variables & task_.support);
    return (variables & task_.hidden) != 0 && support >= kLeastLaneVariables &&
           support <= search_.limits_.lane_variables;
  }

  // The assignments to the part's support that extend to a model.
  template <std::size_t W>
  LaneWords project(const Formula<W>& formula, const Part<W>& part) {
    const LaneWords rows = Isa::call([&] {
      return LaneSearch<Isa, W>(formula, part.variables & task_.support, effort_, last_tick_)
          .solve(part);
    });
    stopped_ = stopped_ || effort_.spent() > last_tick_;
    return rows;
  }

  // The count of a connected part without weights. It is below 2^64, since a clause rules out an
  // assignment or else has a variable that is not counted.
  template <std::size_t W>
  Word count(const Formula<W>& formula, const Part<W>& part, const Key& key) {
    if (const Cache::Entry* known = search_.cache_.find(key)) return known->value;
    const Word total = narrowest(
        formula, part, [&](const auto& own, const auto& whole) { return count_anew(own, whole); });
    if (!stopped_) search_.cache_.store({key, total});
    return total;
  }

  template <std::size_t W>
  Word count_anew(const Formula<W>& formula, const Part<W>& part) {
    if (out_of_ticks(part.variables)) return 0;
    if (const std::optional<Word> total = count_by_tables(formula, part)) return *total;
    if (suits_lanes(part.variables)) return count_rows(project(formula, part));
    std::array<Branch<W>, 2> branches;
    fork(formula, part, branches);
    Word total = 0;
    for (const Branch<W>& branch : branches) {
      if (!branch.consistent) continue;
      Word product = bit(size(branch.free));
      for (unsigned at = 0; at < branch.num_parts && product != 0; ++at) {
        product *= count(formula, branch.parts[at], branch.key(at));
      }
      total += product;
      if (total != 0 && (part.variables & task_.support) == 0) break;
    }
    return total;
  }

  // Like `count`, with a node in place of the number. The part has support.
  template <std::size_t W>
  Factor record(const Formula<W>& formula, const Part<W>& part, const Key& key) {
    if (const Cache::Entry* known = search_.cache_.find(key)) return known->value;
    const Factor node = narrowest(
        formula, part, [&](const auto& own, const auto& whole) { return record_anew(own, whole); });
    if (!stopped_) search_.cache_.store({key, node});
    return node;
  }

  template <std::size_t W>
  Factor record_anew(const Formula<W>& formula, const Part<W>& part) {
    if (out_of_ticks(part.variables)) return kNoModel;
    Dnnf& dnnf = *search_.dnnf_;
    if (suits_lanes(part.variables)) {
      return RowRecorder(dnnf, search_.cache_)
          .record(project(formula, part), support_of(part.variables), lane_keys_, effort_);
    }
    std::array<Branch<W>, 2> branches;
    fork(formula, part, branches);
    std::vector<Factor>& factors = search_.factors_;
    std::array<std::size_t, 3> starts{factors.size()};
    std::size_t kept = 0;
    for (const Branch<W>& branch : branches) {
      if (branch.consistent && record_branch(formula, branch)) starts[++kept] = factors.size();
      factors.resize(starts[kept]);
    }
    for (std::size_t at = 0; at < kept; ++at) {
      dnnf.add_branch(Factors(factors).first(starts[at + 1]).subspan(starts[at]));
    }
    factors.resize(starts[0]);
    return kept == 0 ? kNoModel : dnnf.close_node();
  }

  // Pushes its factors. False if it has no model.
  template <std::size_t W>
  bool record_branch(const Formula<W>& formula, const Branch<W>& branch) {
    std::vector<Factor>& factors = search_.factors_;
    for (unsigned at = 0; at < branch.num_parts; ++at) {
      if ((branch.parts[at].variables & task_.support) == 0) {
        if (count(formula, branch.parts[at], branch.key(at)) == 0) return false;
        continue;
      }
      const Factor node = record(formula, branch.parts[at], branch.key(at));
      if (node == kNoModel) return false;
      factors.push_back(node);
    }
    for_each(branch.free,
             [&](unsigned var) { factors.push_back(search_.dnnf_->free(task_.numbers[var])); });
    for_each(branch.assigned & task_.support, [&](unsigned var) {
      factors.push_back(Lit(task_.numbers[var], (branch.negative & bit(var)) != 0).code());
    });
    return true;
  }

  // Like `count`, on the odds. As they are positive, it is 0 only if there is no model.
  template <std::size_t W>
  Rounded round(const Formula<W>& formula, const Part<W>& part, const Key& key) {
    using Stored = Cache::With<Rounded>;
    if ((part.variables & task_.weighted) == 0) return rounded(count(formula, part, key));
    if (const Cache::Entry* known = search_.cache_.find(key))
      return std::bit_cast<Stored>(*known).number;
    const Rounded total = narrowest(
        formula, part, [&](const auto& own, const auto& whole) { return round_anew(own, whole); });
    if (!stopped_) search_.cache_.store(std::bit_cast<Cache::Entry>(Stored{key, total}));
    return total;
  }

  template <std::size_t W>
  Rounded round_anew(const Formula<W>& formula, const Part<W>& part) {
    const Odds& odds = search_.odds_;
    Rounded total{0, 0};
    if (out_of_ticks(part.variables)) return total;
    if (Order order; suits_tables(formula, part, kCostOfPairs, order))
      return round_in(order, part.variables);
    if (suits_lanes(part.variables)) {
      std::array<Rounded, kLaneBits> spare;
      weigh_table(project(formula, part), part.variables, odds, total, spare.data());
      return total;
    }
    std::array<Branch<W>, 2> branches;
    fork(formula, part, branches);
    for (const Branch<W>& branch : branches) {
      if (!branch.consistent) continue;
      Rounded product{1, 0};
      for_each(branch.free,
               [&](unsigned var) { odds.multiply_by_free(product, task_.numbers[var]); });
      for_each(branch.assigned & ~branch.negative & task_.weighted,
               [&](unsigned var) { product *= odds.of(task_.numbers[var]); });
      for (unsigned at = 0; at < branch.num_parts && product.high != 0; ++at) {
        product *= round(formula, branch.parts[at], branch.key(at));
      }
      total += product;
    }
    return total;
  }

  Rounded round_in(const Order& order, Word variables) {
    std::array<const Rounded*, kMaxVariables> odds{};
    for_each(variables & task_.weighted, [&](unsigned var) {
      odds[order.positions[var]] = &search_.odds_.of(task_.numbers[var]);
    });
    return Isa::call(
        [&] { return Tables<Isa, Rounded>(order, search_.table_buffer_).weigh(odds); });
  }

  // Like `count`, with exact weights. Those can make the count 0 when there are models, so it is
  // null when there are none. `spare` is a buffer for the numbers of this level and all below. The
  // count lies there or, by way of `view`, in the cache, and lasts until the next one.
  template <std::size_t W>
  mpz_srcptr weigh(const Formula<W>& formula, const Part<W>& part, const Key& key,
                   __mpz_struct& view, mpz_class* spare) {
    mpz_class& total = *spare;
    if ((part.variables & task_.weighted) == 0)
      return (total = count(formula, part, key)) != 0 ? total.get_mpz_t() : nullptr;
    const Cache::Entry* known = search_.cache_.find(key);
    if (known != nullptr && search_.cache_.read(*known, view))
      return known->satisfiable != 0 ? &view : nullptr;
    const bool satisfiable = narrowest(formula, part, [&](const auto& own, const auto& whole) {
      return weigh_anew(own, whole, total, spare + 1);
    });
    if (!stopped_) search_.cache_.store(key, total, satisfiable);
    return satisfiable ? total.get_mpz_t() : nullptr;
  }

  template <std::size_t W>
  bool weigh_anew(const Formula<W>& formula, const Part<W>& part, mpz_class& total,
                  mpz_class* spare) {
    if (out_of_ticks(part.variables)) return false;
    if (suits_lanes(part.variables))
      return weigh_table(project(formula, part), part.variables, *search_.weights_, total, spare);
    std::array<Branch<W>, 2> branches;
    fork(formula, part, branches);
    total = 0;
    bool satisfiable = false;
    for (const Branch<W>& branch : branches) {
      satisfiable |= branch.consistent && add_branch(formula, branch, total, spare);
    }
    effort_.spend(kTicksPerDecision + mpz_size(total.get_mpz_t()));
    return satisfiable;
  }

  template <std::size_t W>
  bool add_branch(const Formula<W>& formula, const Branch<W>& branch, mpz_class& total,
                  mpz_class* spare) {
    Product product(spare[0], spare[1]);
    for_each(branch.free, [&](unsigned var) { product.multiply(weights_[var][2]); });
    for_each(branch.assigned & task_.weighted,
             [&](unsigned var) { product.multiply(weights_[var][branch.negative >> var & 1U]); });
    __mpz_struct view;
    mpz_srcptr factor = search_.one_.get_mpz_t();
    for (unsigned at = 0; at < branch.num_parts; ++at) {
      if (at > 0) product.multiply(factor);
      factor = weigh(formula, branch.parts[at], branch.key(at), view, spare + 2);
      if (factor == nullptr) return false;
    }
    product.add_to(total, factor);
    return true;
  }

  template <class Factors, class Number>
  bool weigh_table(const LaneWords& rows, Word variables, const Factors& weights, Number& total,
                   Number* spare) {
    effort_.spend(2 * count_rows(rows));
    return weigh_rows(rows, 0, support_of(variables), weights, total, spare);
  }

  // For a part that suits lanes. It lasts until the next call, and so do its `lane_keys_`.
  std::span<const Var> support_of(Word variables) {
    unsigned next = 0;
    for_each(variables & task_.support, [&](unsigned var) {
      lane_keys_[next] = task_.keys[var];
      lane_support_[next++] = task_.numbers[var];
    });
    return std::span(lane_support_).first(next);
  }

  std::array<Var, kLaneBits> lane_support_;
  std::array<Key, kLaneBits> lane_keys_;
  // By support variable, if any has weights: that of each literal, and their sum.
  std::array<std::array<mpz_srcptr, 3>, kMaxVariables> weights_;
  Search& search_;
  const Task& task_;
  Effort& effort_;
  std::uint64_t last_tick_;
  bool stopped_ = false;
};
// NOLINTEND(misc-no-recursion)

std::optional<bool> Search::count(const Task& task, std::uint64_t ticks, mpz_class& result) {
  return on_vector_path(limits_.path, [&]<class Isa>(Isa) {
    Run<Isa> run(*this, task, ticks);
    return Isa::call([&] {
      return task.clauses.size() <= 64 ? run.template start<1>(result)
                                       : run.template start<kMaxClauses / 64>(result);
    });
  });
}

}  // namespace bpe::small
