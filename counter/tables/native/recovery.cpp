#include "counter/tables/native/recovery.hpp"

#include <algorithm>
#include <utility>

#include "bpe_core/native/occurrences.hpp"
#include "counter/tables/native/cluster.hpp"
#include "counter/tables/native/definitions.hpp"
#include "counter/tables/native/factors.hpp"
#include "counter/tables/native/groups.hpp"

namespace bpe {
namespace {

// What a cluster may cost for each of its literals: cells of its table, cells that it visits, and
// ticks. Past that, its variables are cheaper as nodes.
constexpr double kTablePerLiteral = 256, kVisitsPerLiteral = 16;
constexpr std::int64_t kSummingTicksPerLiteral = 100;
constexpr double kLargestFactor = 1U << 24U;

// Variables that are summed out together, and their clauses and neighbours.
struct Neighbourhood {
  std::vector<Node> inner, scope;
  std::vector<std::uint32_t> clauses;
  std::size_t literals = 0;
};

// Until the end, a node has the number of one of its variables.
class Recovery {
 public:
  Recovery(WeightedFormula& formula, Grouping grouping, Effort& effort)
      : formula_(formula), grouping_(std::move(grouping)), effort_(effort), factors_(model_) {
    for (Var var = 0; var < num_vars(); ++var) {
      if (grouping_.images[var].var() != var) merge_into_image(var);
    }
    is_absorbed_.resize(grouping_.clauses.size());
  }

  std::size_t num_nodes() const { return num_vars() - std::ranges::count(model_.sizes, 0); }
  std::size_t num_images() const { return num_vars() - num_merged_; }
  void unhide() { unhide_defined(grouping_, formula_.hidden, effort_); }

  // A group with hidden and counted variables becomes a node of the hidden ones, whose further
  // values stand for none of them.
  void form_nodes(const std::vector<std::uint8_t>& hidden) {
    model_.hidden = hidden;
    model_.sizes.clear();
    places_.clear();
    for (Var var = 0; var < num_vars(); ++var) {
      model_.sizes.push_back(grouping_.images[var].var() == var ? 2 : 0);
      places_.push_back({var, only(1)});
    }
    is_in_group_.assign(num_vars(), false);
    for (std::size_t index = 0; index < grouping_.groups.size(); ++index) {
      std::vector<Lit> group(grouping_.groups[index].begin(), grouping_.groups[index].end());
      const auto is_counted = [&](Lit lit) { return hidden[lit.var()] == 0; };
      const bool is_mixed =
          !std::ranges::all_of(group, is_counted) && std::erase_if(group, is_counted) > 0;
      const std::uint32_t size = group.size() + (is_mixed ? 1 : 0);
      for (std::uint32_t value = 0; value < group.size(); ++value) {
        const Lit lit = group[value];
        places_[lit.var()] = {group[0].var(), only(value) ^ (lit.negative() ? all_below(size) : 0)};
        model_.sizes[lit.var()] = value == 0 ? size : 0;
        is_in_group_[lit.var()] = true;
      }
    }
  }

  // The variables that have few neighbours or few clauses, for the length of their longest.
  std::size_t choose_candidates(const Occurrences& occurrences) {
    stamps_.assign(num_vars(), 0);
    lengths_.clear();
    for (std::size_t index = 0; index < grouping_.clauses.size(); ++index) {
      lengths_.push_back(box_of(index).size());
    }
    is_candidate_.assign(num_vars(), false);
    for (Var var = 0; var < num_vars(); ++var) {
      if (is_in_group_[var] || model_.sizes[var] == 0) continue;
      const auto own = occurrences.of(var);
      const std::size_t most = longest(own) + 1;
      is_candidate_[var] = own.size() <= most || has_at_most_nodes(own, most);
    }
    return std::ranges::count(is_candidate_, true);
  }

  void sum_out_clusters(const Occurrences& occurrences) {
    // A factor may be large if many clusters share it.
    ByScope<std::size_t> literals;
    for_each_cluster(occurrences, [&] { literals[around_.scope] += around_.literals; });
    for_each_cluster(occurrences, [&] {
      const double most =
          std::min(kTablePerLiteral * (1 + literals[around_.scope]), kLargestFactor);
      if (factors_.cells_of(around_.scope) > most || !sum_out()) return;
      if (formula_.purpose != Purpose::kCount && model_.hidden[around_.inner[0]] == 0) keep_cubes();
      for (const Node node : around_.inner) model_.sizes[node] = 0;
      for (const std::uint32_t index : around_.clauses) is_absorbed_[index] = true;
    });
  }

  Model finish() {
    for (std::size_t index = 0; index < grouping_.clauses.size(); ++index) {
      if (!is_absorbed_[index] && !box_of(index).empty()) factors_.forbid(box_);
    }
    for (Var var = 0; var < num_vars(); ++var) {
      if (model_.sizes[places_[var].node] != 0) weigh(var);
    }
    if (formula_.purpose != Purpose::kCount) find_homes();
    renumber();
    if (formula_.purpose != Purpose::kCount) {
      model_.takes_largest = formula_.purpose == Purpose::kBest;
      model_.origin = std::make_shared<Origin>(
          Origin{std::move(grouping_.images), std::move(places_), std::move(clusters_),
                 std::move(homes_), std::move(formula_.codes), std::move(formula_.weights)});
    }
    return std::move(model_);
  }

 private:
  Var num_vars() const { return grouping_.clauses.num_vars(); }
  const Ratio& weight(Lit lit) const { return formula_.weights[formula_.codes[lit.code()]]; }
  bool has_weight(Lit lit) const { return formula_.codes[lit.code()] != 0; }

  void merge_into_image(Var var) {
    ++num_merged_;
    const Lit image = grouping_.images[var];
    formula_.hidden[image.var()] &= std::exchange(formula_.hidden[var], 0);
    for (const auto& [own, other] : {std::pair(Lit(var, false), image), {Lit(var, true), ~image}}) {
      if (!has_weight(own)) continue;
      Ratio product = weight(own);
      product.top *= weight(other).top;
      product.bottom *= weight(other).bottom;
      formula_.codes[other.code()] = formula_.weights.size();
      formula_.weights.push_back(std::move(product));
    }
  }

  // Where the clause is false. Empty if that is nowhere.
  const Box& box_of(std::size_t index) {
    box_.clear();
    for (const Lit lit : grouping_.clauses[index]) {
      const auto [node, trues] = places_[lit.var()];
      box_.push_back({node, lit.negative() ? trues : all_below(model_.sizes[node]) & ~trues});
    }
    effort_.spend(2 + box_.size());
    effort_.poll_if_due();
    if (!std::ranges::is_sorted(box_, {}, &Side::node)) std::ranges::sort(box_, {}, &Side::node);
    std::size_t last = 0;
    for (const Side& side : std::span(box_).subspan(1)) {
      if (side.node != box_[last].node) box_[++last] = side;
      box_[last].values &= side.values;
    }
    const auto is_empty = [](const Side& side) { return side.values == 0; };
    box_.resize(std::ranges::any_of(box_, is_empty) ? 0 : last + 1);
    return box_;
  }

  std::size_t longest(std::span<const std::uint32_t> clauses) const {
    std::uint32_t length = 0;
    for (const std::uint32_t index : clauses) length = std::max(length, lengths_[index]);
    return length;
  }

  bool is_new(Node node) { return std::exchange(stamps_[node], stamp_) != stamp_; }

  bool has_at_most_nodes(std::span<const std::uint32_t> clauses, std::size_t most) {
    ++stamp_;
    for (const std::uint32_t index : clauses) {
      effort_.spend(grouping_.clauses[index].size());
      for (const Lit lit : grouping_.clauses[index]) {
        if (is_new(places_[lit.var()].node) && most-- == 0) return false;
      }
    }
    return true;
  }

  // Those sets of connected candidates whose nodes lie in one clause, but for one. Summing such a
  // set out contracts an edge of the graph, and so makes it no wider.
  template <class Visit>
  void for_each_cluster(const Occurrences& occurrences, Visit visit) {
    std::vector<bool> is_waiting = is_candidate_;
    std::vector<bool> is_seen(grouping_.clauses.size());
    for (Var var = 0; var < num_vars(); ++var) {
      if (!is_waiting[var]) continue;
      gather(var, occurrences, is_seen);
      auto& [inner, scope, clauses, literals] = around_;
      for (const Node node : inner) is_waiting[node] = false;
      const bool is_hidden = model_.hidden[var] != 0;
      const auto hides = [&](Node node) { return model_.hidden[node] != 0; };
      const bool may_go_first =
          is_hidden ? std::ranges::all_of(inner, hides)
                    : std::ranges::none_of(inner, hides) && std::ranges::none_of(scope, hides);
      const bool is_tight = inner.size() + scope.size() <= longest(clauses) + 1;
      if (!may_go_first || !is_tight || inner.size() > kMostValues) continue;
      std::ranges::sort(inner);
      std::ranges::sort(scope);
      visit();
    }
  }

  void gather(Var start, const Occurrences& occurrences, std::vector<bool>& is_seen) {
    auto& [inner, scope, clauses, literals] = around_;
    inner.assign(1, start);
    scope.clear();
    clauses.clear();
    literals = 0;
    stamps_[start] = ++stamp_;
    for (std::size_t next = 0; next < inner.size(); ++next) {
      for (const std::uint32_t index : occurrences.of(inner[next])) {
        if (is_seen[index] || lengths_[index] == 0) continue;
        is_seen[index] = true;
        clauses.push_back(index);
        literals += grouping_.clauses[index].size();
        for (const Lit lit : grouping_.clauses[index]) {
          const Node node = places_[lit.var()].node;
          if (is_new(node)) (is_candidate_[node] ? inner : scope).push_back(node);
        }
      }
    }
    effort_.spend(literals);
  }

  bool sum_out() {
    const auto& [inner, scope, clauses, literals] = around_;
    cluster_.start(inner, scope, model_.sizes);
    for (std::size_t place = 0; place < inner.size(); ++place) {
      cluster_.weights[place].set(weight(Lit(inner[place], false)),
                                  weight(Lit(inner[place], true)));
    }
    for (const std::uint32_t index : clauses) cluster_.forbid(box_of(index));
    const std::int64_t allowed = kSummingTicksPerLiteral * static_cast<std::int64_t>(1 + literals);
    std::int64_t left = allowed;
    const bool has_ended = cluster_.sum_out(model_.hidden[inner[0]] != 0, left, pieces_);
    effort_.spend(100 + allowed - left);
    return has_ended && factors_.multiply(pieces_, kVisitsPerLiteral * (1 + literals));
  }

  void keep_cubes() {
    const auto size = [](const Pieces::Piece& piece) { return piece.has_model ? piece.cells : 0; };
    const std::vector<Cube>& usual = std::ranges::max_element(pieces_.all(), {}, size)->cubes;
    clusters_.push_back({factors_.latest(), around_.inner, usual, {}});
    for (const Pieces::Piece& piece : pieces_.all()) {
      if (!piece.has_model || piece.cubes == usual) continue;
      clusters_.back().exceptions.push_back({piece.sides, piece.cubes});
    }
  }

  // By the new numbers of the nodes.
  void find_homes() {
    std::vector<std::uint32_t> homes(num_vars(), kNone);
    const auto size = [&](std::uint32_t factor) { return model_.factors[factor].codes.size(); };
    for (std::uint32_t factor = 0; factor < model_.factors.size(); ++factor) {
      const std::vector<Node>& scope = model_.factors[factor].scope;
      if (std::ranges::any_of(scope, [&](Node node) { return model_.hidden[node] != 0; })) continue;
      for (const Node node : scope) {
        if (homes[node] == kNone || size(factor) < size(homes[node])) homes[node] = factor;
      }
    }
    for (Node node = 0; node < num_vars(); ++node) {
      if (model_.sizes[node] == 0) continue;
      homes_.push_back(homes[node]);
      if (homes[node] != kNone || model_.hidden[node] != 0) continue;
      factors_.factor_on({node});
      homes_.back() = factors_.latest();
    }
  }

  void weigh(Var var) {
    if (!has_weight(Lit(var, false)) && !has_weight(Lit(var, true))) return;
    const auto [node, trues] = places_[var];
    pair_.set(weight(Lit(var, false)), weight(Lit(var, true)));
    pieces_.clear();
    pieces_.scope.assign(1, node);
    pieces_.bottom = pair_.bottom;
    for (const Values side : {trues, all_below(model_.sizes[node]) & ~trues}) {
      Pieces::Piece& piece = pieces_.add({&side, 1});
      piece.has_model = true;
      piece.top = side == trues ? pair_.if_true : pair_.if_false;
    }
    factors_.multiply(pieces_, kMostValues);
    effort_.spend(100);
    effort_.poll_if_due();
  }

  void renumber() {
    std::vector<Node> numbers(num_vars(), kNone);
    Node total = 0;
    for (Node node = 0; node < num_vars(); ++node) {
      if (model_.sizes[node] == 0) continue;
      model_.sizes[total] = model_.sizes[node];
      model_.hidden[total] = model_.hidden[node];
      numbers[node] = total++;
    }
    model_.sizes.resize(total);
    model_.hidden.resize(total);
    for (FactorTable& factor : model_.factors) {
      for (Node& node : factor.scope) node = numbers[node];
    }
    for (Box& box : model_.wide_clauses) {
      for (Side& side : box) side.node = numbers[side.node];
    }
    for (Side& side : places_) side.node = numbers[side.node];
    effort_.spend(50 * model_.factors.size());
  }

  WeightedFormula& formula_;
  Grouping grouping_;
  Effort& effort_;
  // A node that is gone, or never was one, has the size 0.
  Model model_;
  FactorTables factors_;
  std::size_t num_merged_ = 0;
  // For each variable: its node, and the values that make it true.
  std::vector<Side> places_;
  std::vector<bool> is_in_group_, is_candidate_;
  // For each clause.
  std::vector<bool> is_absorbed_;
  std::vector<std::uint32_t> lengths_;

  std::vector<Summed> clusters_;
  std::vector<std::uint32_t> homes_;

  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;
  Box box_;
  Neighbourhood around_;
  Cluster cluster_{formula_.purpose};
  Pieces pieces_;
  WeightPair pair_;
};

}  // namespace

Model plain_model(WeightedFormula formula, Effort& effort) {
  Recovery recovery(formula, no_grouping(std::move(formula.clauses)), effort);
  recovery.form_nodes(formula.hidden);
  return recovery.finish();
}

std::optional<Model> recovered_model(WeightedFormula formula, double fraction, Effort& effort) {
  Grouping grouping = find_grouping(formula.clauses, effort);
  formula.clauses = ClauseList();
  const Occurrences occurrences(grouping.clauses);
  Recovery recovery(formula, std::move(grouping), effort);
  const double most_nodes = fraction * static_cast<double>(recovery.num_images());
  // The search for definitions is dear, so it waits until it is known to be of use.
  recovery.form_nodes(std::vector<std::uint8_t>(formula.hidden.size()));
  const std::size_t candidates = recovery.choose_candidates(occurrences);
  if (static_cast<double>(recovery.num_nodes() - candidates) > most_nodes) return std::nullopt;
  if (std::ranges::count(formula.hidden, 1) > 0) {
    recovery.unhide();
    recovery.form_nodes(formula.hidden);
    recovery.choose_candidates(occurrences);
  }
  recovery.sum_out_clusters(occurrences);
  if (static_cast<double>(recovery.num_nodes()) > most_nodes) return std::nullopt;
  return recovery.finish();
}

}  // namespace bpe
