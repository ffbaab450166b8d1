#include "counter/tables/native/beliefs.hpp"

#include <algorithm>

#include "counter/tables/native/machine.hpp"
#include "counter/tables/native/origin.hpp"

namespace bpe {
namespace {

// A difference that is less than this part of its first operand has lost too many digits.
constexpr double kLeastDifference = 1.0 / 64;

// For some factors, the weight of the models that have each cell.
template <class Number>
class Beliefs {
 public:
  Beliefs(const Program& program, Effort& effort)
      : program_(program),
        model_(program.tree.model()),
        origin_(*model_.origin),
        effort_(effort),
        cells_(model_.factors.size()),
        totals_(model_.factors.size()),
        splits_(origin_.images.size()) {}

  template <class Entries>
  void add_slice(std::uint64_t slice, const Entries& entries) {
    SliceCells places(program_, slice);
    total_ += Number(entries[program_.steps[program_.root].place]);
    for (const auto [factor, index] : program_.beliefs) {
      const Step& step = program_.steps[index];
      cells_[factor].resize(model_.factors[factor].codes.size());
      std::uint64_t place = step.place;
      for (const std::uint64_t cell : places.of(model_.factors[factor], step)) {
        const Number belief(entries[place++]);
        cells_[factor][cell] += belief;
        totals_[factor] += belief;
        spend(1);
      }
    }
  }

  std::optional<std::vector<Split<Number>>> splits() {
    if (is_zero(total_)) return std::nullopt;
    split_nodes();
    for (const Summed& cluster : origin_.clusters) {
      if (!cells_[cluster.factor].empty()) split_cluster(cluster);
    }
    for (Var var = 0; var < splits_.size(); ++var) {
      const Lit image = origin_.images[var];
      splits_[var] = splits_[image.var()];
      if (image.negative()) std::swap(splits_[var].if_true, splits_[var].if_false);
    }
    return std::move(splits_);
  }

 private:
  void spend(std::uint64_t operations) {
    effort_.spend(operations * (std::is_same_v<Number, Wide> ? 2 : 200));
    effort_.poll_if_due();
  }

  void split_nodes() {
    std::vector<std::vector<Number>> by_value(model_.sizes.size());
    for (Node node = 0; node < by_value.size(); ++node) {
      const std::uint32_t home = origin_.homes[node];
      if (home == kNone || cells_[home].empty()) continue;
      std::uint64_t stride = 1;
      for (const Node* other = model_.factors[home].scope.data(); *other != node; ++other) {
        stride *= model_.sizes[*other];
      }
      by_value[node].resize(model_.sizes[node]);
      for (std::uint64_t cell = 0; cell < cells_[home].size(); ++cell) {
        by_value[node][cell / stride % model_.sizes[node]] += cells_[home][cell];
        spend(1);
      }
    }
    for (Var var = 0; var < splits_.size(); ++var) {
      const auto [node, trues] = origin_.places[var];
      for (std::uint32_t value = 0; node != kNone && value < by_value[node].size(); ++value) {
        splits_[var].of((trues & only(value)) != 0) += by_value[node][value];
      }
    }
  }

  // The usual cubes hold nearly everywhere, so their weight is found as what the others leave.
  void split_cluster(const Summed& cluster) {
    const std::vector<Number>& cells = cells_[cluster.factor];
    visited_.clear();
    Number taken = 0;
    for (const auto& [sides, cubes] : cluster.exceptions) {
      box_.assign(1, 0);
      std::uint64_t stride = 1;
      for (std::size_t axis = 0; axis < sides.size(); ++axis) {
        spread(box_, sides[axis], stride);
        stride *= model_.sizes[model_.factors[cluster.factor].scope[axis]];
      }
      Number weight = 0;
      for (const std::uint64_t cell : box_) weight += cells[cell];
      visited_.insert(visited_.end(), box_.begin(), box_.end());
      spend(box_.size());
      share_out(weight, cubes, cluster.inner);
      taken += weight;
    }
    Number rest = totals_[cluster.factor] - taken;
    if (std::is_same_v<Number, Wide> && rest < Number(kLeastDifference) * taken) {
      std::ranges::sort(visited_);
      rest = 0;
      for (std::uint64_t cell = 0, next = 0; cell < cells.size(); ++cell) {
        const bool is_visited = next < visited_.size() && visited_[next] == cell;
        next += is_visited ? 1 : 0;
        if (!is_visited) rest += cells[cell];
      }
      spend(cells.size());
    }
    share_out(rest, cluster.usual, cluster.inner);
  }

  void share_out(const Number& weight, const std::vector<Cube>& cubes,
                 const std::vector<Var>& inner) {
    if (is_zero(weight)) return;
    std::vector<Split<Number>>& odds = odds_;
    if (&inner != weighed_) {
      weighed_ = &inner;
      odds.clear();
      for (const Var var : inner) {
        const auto positive = origin_.weight<Number>(Lit(var, false));
        const auto negative = origin_.weight<Number>(Lit(var, true));
        const Number sum = positive + negative;
        odds.push_back({positive / sum, negative / sum});
      }
    }
    products_.assign(cubes.size(), 1);
    Number sum = 0;
    for (std::size_t index = 0; index < cubes.size(); ++index) {
      for (Values left = cubes[index].either(); left != 0; left &= left - 1) {
        const std::uint32_t place = least_of(left);
        products_[index] *= odds[place].of((cubes[index].trues & only(place)) != 0);
      }
      sum += products_[index];
    }
    for (std::size_t index = 0; index < cubes.size(); ++index) {
      const Number own = weight * (products_[index] / sum);
      for (std::uint32_t place = 0; place < inner.size(); ++place) {
        Split<Number>& split = splits_[inner[place]];
        if ((cubes[index].either() & only(place)) != 0) {
          split.of((cubes[index].trues & only(place)) != 0) += own;
        } else {
          for (const bool value : {true, false}) split.of(value) += own * odds[place].of(value);
        }
      }
      spend(10 + (4 * inner.size()));
    }
  }

  const Program& program_;
  const Model& model_;
  const Origin& origin_;
  Effort& effort_;
  // By factor.
  std::vector<std::vector<Number>> cells_;
  std::vector<Number> totals_;
  Number total_ = 0;
  std::vector<Split<Number>> splits_;

  std::vector<std::uint64_t> box_, visited_;
  std::vector<Number> products_;
  // The weights of these variables, as shares of their sums.
  const std::vector<Var>* weighed_ = nullptr;
  std::vector<Split<Number>> odds_;
};

template <class Number, class Walk>
auto splits_from(const Program& program, Effort& effort, Walk walk) {
  Beliefs<Number> beliefs(program, effort);
  for (std::uint64_t slice = 0; slice < program.num_slices(); ++slice) {
    beliefs.add_slice(slice, walk(slice));
  }
  return beliefs.splits();
}

}  // namespace

std::vector<bool> factors_for(const Model& model, const std::vector<bool>& wanted) {
  const Origin& origin = *model.origin;
  std::vector<bool> is_wanted(wanted.size());
  std::vector<bool> factors(model.factors.size());
  for (Var var = 0; var < wanted.size(); ++var) {
    if (!wanted[var]) continue;
    is_wanted[origin.images[var].var()] = true;
    const Node node = origin.places[origin.images[var].var()].node;
    if (node != kNone) factors.at(origin.homes[node]) = true;
  }
  for (const Summed& cluster : origin.clusters) {
    if (std::ranges::any_of(cluster.inner, [&](Var var) { return is_wanted[var]; })) {
      factors[cluster.factor] = true;
    }
  }
  return factors;
}

std::optional<std::vector<Split<Wide>>> rounded_splits(const Program& program, VectorPath path,
                                                       Effort& effort) {
  return splits_from<Wide>(program, effort, [&](std::uint64_t slice) {
    return float_entries({program, slice, path}, false, effort);
  });
}

std::optional<std::vector<Split<mpq_class>>> exact_splits(const Program& program,
                                                          const WholeFactors& factors,
                                                          Effort& effort) {
  return splits_from<mpq_class>(program, effort, [&](std::uint64_t slice) {
    return long_entries({program, slice, {}}, factors, effort);
  });
}

}  // namespace bpe
