#include "counter/tables/native/descent.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "counter/tables/native/machine.hpp"
#include "counter/tables/native/origin.hpp"

namespace bpe {
namespace {

class TableDescent final : public Descent {
 public:
  TableDescent(const Program& program, VectorPath path, Effort& effort)
      : program_(program), model_(program.tree.model()), origin_(*model_.origin), path_(path) {
    for (const Step& step : program.steps | std::views::reverse) {
      if (step.terms == 1 || step.is_boolean) continue;
      sums_.push_back({&step, {operand_of(step, step.left), operand_of(step, step.right)}});
      effort.spend(50 + step.terms);
      effort.poll_if_due();
    }
    for (std::uint64_t slice = 0; slice < program.num_slices(); ++slice) {
      totals_.push_back(load(slice, effort)[program.steps.back().place]);
    }
    for (std::uint32_t code = 0; code < origin_.codes.size(); ++code) {
      weights_.push_back(origin_.weight<Wide>(Lit::from_code(code)));
      effort.spend(20);
      effort.poll_if_due();
    }
  }

  Var num_vars() const override { return origin_.images.size(); }
  bool has_weight() const override {
    return !std::ranges::all_of(totals_, [](const Wide& total) { return is_zero(total); });
  }

  void descend(Picker& picker, std::span<std::uint8_t> row, Effort& effort) override {
    const FloatEntries& entries =
        load(picker.pick(totals_, [&] { return exact_totals(effort); }), effort);
    values_ = sliced_values(program_, slice_);
    for (const Sum& sum : sums_) pick_summed(sum, entries, picker, effort);
    for (const Summed& cluster : origin_.clusters) pick_inner(cluster, picker, row);
    for (Var var = 0; var < row.size(); ++var) {
      const auto [node, trues] = origin_.places[var];
      if (node != kNone && values_[node] != kNone) row[var] = trues >> values_[node] & 1U;
    }
    for (Var var = 0; var < row.size(); ++var) {
      const Lit image = origin_.images[var];
      row[var] = row[image.var()] ^ (image.negative() ? 1U : 0U);
    }
    effort.spend(10 * row.size());
    effort.poll_if_due();
  }

 private:
  // Where the terms of a step lie in an operand, once the nodes that it keeps have values.
  struct Operand {
    std::vector<std::pair<Node, std::uint64_t>> strides;
    std::vector<std::uint64_t> places;
  };
  struct Sum {
    const Step* step;
    std::array<Operand, 2> operands;
  };

  const FloatEntries& load(std::uint64_t slice, Effort& effort) {
    if (entries_ && slice == slice_) return *entries_;
    entries_.reset();
    exact_entries_.clear();
    return entries_.emplace(float_entries({program_, slice_ = slice, path_}, false, effort));
  }

  std::vector<mpz_class> exact_entries(std::uint64_t slice, Effort& effort) {
    if (!factors_) factors_ = WholeFactors::of(model_, INFINITY, effort);
    if (!factors_) throw std::bad_alloc();
    return long_entries({program_, slice, path_}, *factors_, effort);
  }

  std::vector<mpq_class> exact_totals(Effort& effort) {
    std::vector<mpq_class> totals(totals_.size());
    for (std::uint64_t slice = 0; slice < totals_.size(); ++slice) {
      totals[slice] = exact_entries(slice, effort)[program_.steps.back().place];
    }
    return totals;
  }

  Operand operand_of(const Step& step, std::uint32_t index) const {
    Operand operand{{}, {program_.steps[index].place}};
    std::vector<std::uint64_t> summed(step.summed.size());
    std::uint64_t stride = 1;
    for (const Node node : program_.steps[index].scope) {
      const std::size_t axis = std::ranges::find(step.summed, node) - step.summed.begin();
      if (axis < summed.size()) summed[axis] = stride;
      if (axis == summed.size()) operand.strides.emplace_back(node, stride);
      stride *= model_.sizes[node];
    }
    for (std::size_t axis = 0; axis < summed.size(); ++axis) {
      spread(operand.places, all_below(model_.sizes[step.summed[axis]]), summed[axis]);
    }
    return operand;
  }

  template <class Number, class Entries>
  void multiply(const Sum& sum, const Entries& entries, std::vector<Number>& terms) const {
    std::array<std::uint64_t, 2> shifts{};
    for (const std::size_t side : {0, 1}) {
      for (const auto& [node, stride] : sum.operands[side].strides)
        shifts[side] += values_[node] * stride;
    }
    terms.resize(sum.step->terms);
    for (std::size_t at = 0; at < terms.size(); ++at) {
      terms[at] = entries[shifts[0] + sum.operands[0].places[at]] *
                  entries[shifts[1] + sum.operands[1].places[at]];
    }
  }

  void pick_summed(const Sum& sum, const FloatEntries& entries, Picker& picker, Effort& effort) {
    const Step& step = *sum.step;
    multiply(sum, entries, terms_);
    std::size_t term = picker.pick(terms_, [&] {
      if (exact_entries_.empty()) exact_entries_ = exact_entries(slice_, effort);
      std::vector<mpq_class> terms;
      multiply(sum, exact_entries_, terms);
      return terms;
    });
    for (const Node node : step.summed) {
      values_[node] = term % model_.sizes[node];
      term /= model_.sizes[node];
    }
    effort.spend(10 + (3 * step.terms));
    effort.poll_if_due();
  }

  const std::vector<Cube>& cubes_of(const Summed& cluster) const {
    const std::vector<Node>& scope = model_.factors[cluster.factor].scope;
    const auto holds = [&](Values side, Node node) { return (side & only(values_[node])) != 0; };
    for (const auto& [sides, cubes] : cluster.exceptions) {
      if (std::ranges::equal(sides, scope, holds)) return cubes;
    }
    return cluster.usual;
  }

  template <class Number, class Weight>
  void weigh(std::span<const Cube> cubes, std::span<const Var> inner, Weight weight,
             std::vector<Number>& terms) const {
    terms.assign(cubes.size(), 1);
    for (std::size_t index = 0; index < cubes.size(); ++index) {
      for (std::uint32_t place = 0; place < inner.size(); ++place) {
        const Lit lit(inner[place], (cubes[index].falses & only(place)) != 0);
        Number own = weight(lit);
        if ((cubes[index].either() & only(place)) == 0) {
          own = model_.takes_largest ? std::max(own, weight(~lit)) : Number(own + weight(~lit));
        }
        terms[index] *= own;
      }
    }
  }

  const Cube& pick_cube(std::span<const Cube> cubes, std::span<const Var> inner, Picker& picker) {
    if (cubes.size() == 1) return cubes[0];
    weigh(cubes, inner, [&](Lit lit) -> const Wide& { return weights_[lit.code()]; }, terms_);
    return cubes[picker.pick(terms_, [&] {
      std::vector<mpq_class> terms;
      weigh(cubes, inner, [&](Lit lit) { return origin_.weight<mpq_class>(lit); }, terms);
      return terms;
    })];
  }

  void pick_inner(const Summed& cluster, Picker& picker, std::span<std::uint8_t> row) {
    const Cube cube = pick_cube(cubes_of(cluster), cluster.inner, picker);
    for (std::uint32_t place = 0; place < cluster.inner.size(); ++place) {
      const Var var = cluster.inner[place];
      const bool is_free = (cube.either() & only(place)) == 0;
      row[var] = is_free ? pick_value(var, picker) : cube.trues >> place & 1U;
    }
  }

  bool pick_value(Var var, Picker& picker) const {
    const Lit positive(var, false);
    return 0 == picker.pick(std::span(weights_).subspan(positive.code(), 2), [&] {
      return std::vector{origin_.weight<mpq_class>(positive), origin_.weight<mpq_class>(~positive)};
    });
  }

  const Program& program_;
  const Model& model_;
  const Origin& origin_;
  VectorPath path_;
  std::vector<Sum> sums_;
  std::vector<Wide> totals_;   // by slice
  std::vector<Wide> weights_;  // by literal

  std::uint64_t slice_ = 0;
  std::optional<FloatEntries> entries_;
  // They are made when a pick is in doubt.
  std::optional<WholeFactors> factors_;
  std::vector<mpz_class> exact_entries_;

  std::vector<std::uint32_t> values_;  // by node
  std::vector<Wide> terms_;
};

}  // namespace

std::unique_ptr<Descent> descend_tables(const Program& program, VectorPath path, Effort& effort) {
  return std::make_unique<TableDescent>(program, path, effort);
}

}  // namespace bpe
