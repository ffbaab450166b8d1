#include "counter/tables/native/circuit.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "counter/native/dnnf_builder.hpp"
#include "counter/tables/native/origin.hpp"

namespace bpe {
namespace {

using Entries = std::vector<Factor>;

// The product of any range of some factors, as a few nodes of a binary tree over them.
class RangeProducts {
 public:
  RangeProducts(const Entries& leaves, DnnfBuilder& builder) : tree_(leaves.size()) {
    tree_.insert(tree_.end(), leaves.begin(), leaves.end());
    for (std::size_t at = leaves.size(); at-- > 1;)
      tree_[at] = builder.product(tree_[2 * at], tree_[(2 * at) + 1]);
  }

  void append(std::size_t first, std::size_t end, Entries& term) const {
    for (first += tree_.size() / 2, end += tree_.size() / 2; first < end; first /= 2, end /= 2) {
      if (first % 2 != 0) term.push_back(tree_[first++]);
      if (end % 2 != 0) term.push_back(tree_[--end]);
    }
  }

 private:
  Entries tree_;
};

class TableCircuit {
 public:
  TableCircuit(const Program& program, const std::vector<bool>& counted, Effort& effort)
      : program_(program),
        model_(program.tree.model()),
        origin_(*model_.origin),
        effort_(effort),
        builder_(counted.size()),
        literals_(2 * counted.size(), DnnfBuilder::kOne),
        clusters_(model_.factors.size()) {
    for (Var var = 0; var < counted.size(); ++var) {
      if (!counted[var]) continue;
      const Lit image = origin_.images[var];
      multiply(literals_[image.code()], Lit(var, false).code());
      multiply(literals_[(~image).code()], Lit(var, true).code());
    }
    for (const Summed& cluster : origin_.clusters) clusters_[cluster.factor].push_back(&cluster);
    find_values();
  }

  std::optional<Dnnf> run(std::size_t most_bytes) {
    std::vector<Entries> tables;
    for (const Step& step : program_.steps) {
      if (!step.has_operands()) {
        tables.push_back(leaf(step));
        continue;
      }
      const std::array operands{std::move(tables[step.left]), std::move(tables[step.right])};
      tables.push_back(contract(step, operands, most_bytes));
      if (builder_.bytes() > most_bytes) return std::nullopt;
    }
    return std::move(builder_).finish(tables.back());
  }

 private:
  void multiply(Factor& product, Factor factor) { product = builder_.product(product, factor); }

  // For each value of a node, the product of the literals that it stands for.
  void find_values() {
    std::vector<std::vector<Var>> members(model_.sizes.size());
    for (Var var = 0; var < origin_.places.size(); ++var) {
      const Node node = origin_.places[var].node;
      if (node != kNone) members[node].push_back(var);
    }
    for (Node node = 0; node < members.size(); ++node) {
      Entries& own = values_.emplace_back();
      for (std::uint32_t value = 0; value < model_.sizes[node]; ++value) {
        term_.clear();
        for (const Var var : members[node]) {
          const bool is_false = (origin_.places[var].values & only(value)) == 0;
          term_.push_back(literals_[Lit(var, is_false).code()]);
        }
        own.push_back(builder_.product(term_));
        spend(term_.size());
      }
    }
  }

  void spend(std::uint64_t factors) {
    effort_.spend(4 + factors);
    effort_.poll_if_due();
  }

  // The place in a table over `scope` of each assignment to the `nodes`, the first one fastest.
  std::vector<std::uint64_t> places(const std::vector<Node>& nodes,
                                    const std::vector<Node>& scope) const {
    std::vector<std::uint64_t> found{0};
    for (const Node node : nodes) {
      std::uint64_t stride = 1;
      std::size_t axis = 0;
      for (; axis < scope.size() && scope[axis] != node; ++axis)
        stride *= model_.sizes[scope[axis]];
      spread(found, all_below(model_.sizes[node]), axis < scope.size() ? stride : 0);
    }
    return found;
  }

  // The places in a table over `scope` at which each node has one of its `side_of(axis)`.
  template <class SideOf>
  std::vector<std::uint64_t> places_in(const std::vector<Node>& scope, SideOf side_of) {
    std::vector<std::uint64_t> found{0};
    std::uint64_t stride = 1;
    for (std::size_t axis = 0; axis < scope.size(); stride *= model_.sizes[scope[axis++]])
      spread(found, side_of(axis), stride);
    spend(found.size());
    return found;
  }

  Factor either(Var var) {
    const Lit positive(var, false);
    const Factor if_true = literals_[positive.code()];
    if (if_true < builder_.free(0)) return builder_.free(Lit::from_code(if_true).var());
    for (const Lit lit : {positive, ~positive}) builder_.add_term({&literals_[lit.code()], 1});
    return builder_.close_sum();
  }

  Factor models(const std::vector<Cube>& cubes, const std::vector<Var>& inner) {
    Entries terms;
    for (const Cube& cube : cubes) {
      for (std::uint32_t place = 0; place < inner.size(); ++place) {
        const Lit lit(inner[place], (cube.falses & only(place)) != 0);
        const bool is_free = (cube.either() & only(place)) == 0;
        terms.push_back(is_free ? either(lit.var()) : literals_[lit.code()]);
      }
    }
    for (std::size_t first = 0; first < terms.size(); first += inner.size())
      builder_.add_term(Factors(terms).subspan(first, inner.size()));
    spend(terms.size());
    return builder_.close_sum();
  }

  // A cell is the product of the models of all clusters. Nearly all have their usual ones there.
  Entries cells_of(std::uint32_t index) {
    const FactorTable& factor = model_.factors[index];
    Entries usual;
    std::vector<std::tuple<std::uint64_t, std::size_t, Factor>> unusual;
    for (const Summed* cluster : clusters_[index]) {
      for (const Summed::Exception& exception : cluster->exceptions) {
        const Factor node = models(exception.cubes, cluster->inner);
        const auto side_of = [&](std::size_t axis) { return exception.sides[axis]; };
        for (const std::uint64_t cell : places_in(factor.scope, side_of))
          unusual.emplace_back(cell, usual.size(), node);
      }
      usual.push_back(models(cluster->usual, cluster->inner));
    }
    std::ranges::sort(unusual);
    const RangeProducts ranges(usual, builder_);
    Entries cells;
    auto next = unusual.begin();
    for (const std::uint32_t code : factor.codes) {
      term_.assign(1, code == FactorTable::kForbidden ? DnnfBuilder::kZero : DnnfBuilder::kOne);
      std::size_t done = 0;
      for (; next != unusual.end() && std::get<0>(*next) == cells.size(); ++next) {
        const auto [cell, cluster, node] = *next;
        ranges.append(std::exchange(done, cluster + 1), cluster, term_);
        term_.push_back(node);
      }
      ranges.append(done, usual.size(), term_);
      cells.push_back(builder_.product(term_));
      spend(term_.size());
    }
    return cells;
  }

  Entries leaf(const Step& step) {
    Entries entries(step.entries, DnnfBuilder::kOne);
    if (step.leaf == kNone) return entries;
    const Tree::Leaf& own = program_.tree.leaf(step.leaf);
    if (own.factor != kNone) {
      const Entries cells = cells_of(own.factor);
      std::ranges::transform(places(step.scope, model_.factors[own.factor].scope), entries.begin(),
                             [&](std::uint64_t cell) { return cells[cell]; });
    }
    for (const std::uint32_t index : own.wide_clauses) {
      const Box& box = model_.wide_clauses[index];
      const auto side_of = [&](std::size_t axis) {
        const auto side = std::ranges::find(box, step.scope[axis], &Side::node);
        return side == box.end() ? all_below(model_.sizes[step.scope[axis]]) : side->values;
      };
      for (const std::uint64_t place : places_in(step.scope, side_of))
        entries[place] = DnnfBuilder::kZero;
    }
    return entries;
  }

  // For each term of a step, the literals of the values that it gives the summed nodes.
  Entries labels_of(const Step& step) {
    Entries labels{DnnfBuilder::kOne};
    for (const Node node : step.summed) {
      const Entries before = std::exchange(labels, {});
      for (const Factor value : values_[node]) {
        for (const Factor label : before) labels.push_back(builder_.product(label, value));
      }
      spend(labels.size());
    }
    return labels;
  }

  Entries contract(const Step& step, const std::array<Entries, 2>& operands,
                   std::size_t most_bytes) {
    const std::vector<Node>& left = program_.steps[step.left].scope;
    const std::vector<Node>& right = program_.steps[step.right].scope;
    const std::array starts{places(step.scope, left), places(step.scope, right)};
    const std::array shifts{places(step.summed, left), places(step.summed, right)};
    const Entries labels = labels_of(step);
    Entries result(step.entries, DnnfBuilder::kZero);
    for (std::uint64_t at = 0; at < step.entries && builder_.bytes() <= most_bytes; ++at) {
      for (std::uint64_t term = 0; term < step.terms; ++term) {
        const Factor one = operands[0][starts[0][at] + shifts[0][term]];
        const Factor other = operands[1][starts[1][at] + shifts[1][term]];
        if (one == DnnfBuilder::kZero || other == DnnfBuilder::kZero) continue;
        builder_.add_term(std::array{labels[term], one, other});
        if (step.is_boolean) break;  // One value of the hidden nodes is enough.
      }
      result[at] = builder_.close_sum();
      spend(4 * step.terms);
    }
    return result;
  }

  const Program& program_;
  const Model& model_;
  const Origin& origin_;
  Effort& effort_;
  DnnfBuilder builder_;
  // For each literal of an image, the product of the counted literals that are equivalent to it.
  Entries literals_;
  std::vector<std::vector<const Summed*>> clusters_;  // by factor
  std::vector<Entries> values_;                       // by node
  Entries term_;
};

}  // namespace

std::optional<Dnnf> circuit_of(const Program& program, const std::vector<bool>& counted,
                               std::size_t most_bytes, Effort& effort) {
  return TableCircuit(program, counted, effort).run(most_bytes);
}

}  // namespace bpe
