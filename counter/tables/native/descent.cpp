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
      : program_(program),
        model_(program.tree.model()),
        origin_(*model_.origin),
        path_(path),
        strides_(model_.sizes.size()) {
    for (std::uint64_t slice = 0; slice < program.num_slices(); ++slice) {
      load(slice, effort);
      totals_.push_back((*entries_)[program.steps.back().place]);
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
    load(picker.pick(totals_, [&] { return exact_totals(effort); }), effort);
    values_ = sliced_values(program_, slice_);
    for (const Step& step : program_.steps | std::views::reverse) {
      if (step.terms > 1 && !step.is_boolean) pick_summed(step, picker, effort);
    }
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
  void load(std::uint64_t slice, Effort& effort) {
    if (entries_ && slice == slice_) return;
    entries_.reset();
    exact_entries_.clear();
    entries_.emplace(float_entries({program_, slice_ = slice, path_}, false, effort));
  }

  std::vector<mpz_class> exact_entries(std::uint64_t slice, Effort& effort) {
    if (!factors_) factors_ = WholeFactors::of(model_, INFINITY, effort);
    return long_entries({program_, slice, path_}, factors_.value(), effort);
  }

  std::vector<mpq_class> exact_totals(Effort& effort) {
    std::vector<mpq_class> totals;
    for (std::uint64_t slice = 0; slice < totals_.size(); ++slice) {
      totals.emplace_back(exact_entries(slice, effort)[program_.steps.back().place]);
    }
    return totals;
  }

  // The place in an operand of each term of a step.
  void find_terms(const Step& step, const Step& operand, std::vector<std::uint64_t>& places) {
    for (const Node node : step.summed) strides_[node] = 0;
    places.assign(1, operand.place);
    std::uint64_t stride = 1;
    for (const Node node : operand.scope) {
      strides_[node] = stride;
      if (values_[node] != kNone) places[0] += values_[node] * stride;
      stride *= model_.sizes[node];
    }
    for (const Node node : step.summed)
      spread(places, all_below(model_.sizes[node]), strides_[node]);
  }

  template <class Number, class Entries>
  void multiply(const Entries& entries, std::vector<Number>& terms) const {
    terms.resize(lefts_.size());
    for (std::size_t at = 0; at < terms.size(); ++at) {
      terms[at] = entries[lefts_[at]] * entries[rights_[at]];
    }
  }

  void pick_summed(const Step& step, Picker& picker, Effort& effort) {
    find_terms(step, program_.steps[step.left], lefts_);
    find_terms(step, program_.steps[step.right], rights_);
    multiply(entries_.value(), terms_);
    std::size_t term = picker.pick(terms_, [&] {
      if (exact_entries_.empty()) exact_entries_ = exact_entries(slice_, effort);
      std::vector<mpq_class> terms;
      multiply(exact_entries_, terms);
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
        const Number if_true =
            (cubes[index].falses & only(place)) != 0 ? 0 : weight({inner[place], false});
        const Number if_false =
            (cubes[index].trues & only(place)) != 0 ? 0 : weight({inner[place], true});
        terms[index] *=
            model_.takes_largest ? std::max(if_true, if_false) : Number(if_true + if_false);
      }
    }
  }

  const Cube& pick_cube(std::span<const Cube> cubes, std::span<const Var> inner, Picker& picker) {
    if (cubes.size() == 1) return cubes[0];
    weigh(cubes, inner, [&](Lit lit) { return weights_[lit.code()]; }, terms_);
    return cubes[picker.pick(terms_, [&] {
      std::vector<mpq_class> terms;
      weigh(cubes, inner, [&](Lit lit) { return origin_.weight<mpq_class>(lit); }, terms);
      return terms;
    })];
  }

  void pick_inner(const Summed& cluster, Picker& picker, std::span<std::uint8_t> row) {
    static constexpr std::array<Cube, 2> kBothValues{{{1, 0}, {0, 1}}};
    const Cube cube = pick_cube(cubes_of(cluster), cluster.inner, picker);
    for (std::uint32_t place = 0; place < cluster.inner.size(); ++place) {
      const Var& var = cluster.inner[place];
      const bool is_free = (cube.either() & only(place)) == 0;
      row[var] =
          is_free ? pick_cube(kBothValues, {&var, 1}, picker).trues : cube.trues >> place & 1U;
    }
  }

  const Program& program_;
  const Model& model_;
  const Origin& origin_;
  VectorPath path_;
  std::vector<Wide> totals_;   // by slice
  std::vector<Wide> weights_;  // by literal

  std::uint64_t slice_ = 0;
  std::optional<FloatEntries> entries_;
  // They are made when a pick is in doubt.
  std::optional<WholeFactors> factors_;
  std::vector<mpz_class> exact_entries_;

  // By node.
  std::vector<std::uint32_t> values_;
  std::vector<std::uint64_t> strides_;
  std::vector<std::uint64_t> lefts_, rights_;
  std::vector<Wide> terms_;
};

}  // namespace

std::unique_ptr<Descent> descend_tables(const Program& program, VectorPath path, Effort& effort) {
  return std::make_unique<TableDescent>(program, path, effort);
}

}  // namespace bpe
