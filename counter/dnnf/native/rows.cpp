#include "counter/dnnf/native/rows.hpp"

#include <algorithm>
#include <cfenv>
#include <ranges>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {

RowProgram::RowProgram(const Dnnf& dnnf, std::span<const Slot> leaves, std::size_t num_columns,
                       std::vector<Scientific> constants, Effort& effort)
    : num_columns_(num_columns), constants_(std::move(constants)), is_fixed_(first_constant()) {
  is_fixed_[kOne] = true;
  is_fixed_.resize(first_constant() + constants_.size(), true);
  const auto last_given = static_cast<Slot>(is_fixed_.size() - 1);
  if (leaves.size() % 3 != 0 || leaves.size() < dnnf.first_node() || constants_.empty())
    throw std::invalid_argument("expected three leaves for each variable, and a factor");
  std::vector<Slot> slots(dnnf.end());
  std::vector<Slot> outside{last_given};
  for (Var var = 0; var < leaves.size() / 3; ++var) {
    const std::span<const Slot> own = leaves.subspan(3 * std::size_t{var}, 3);
    const bool is_sum = own[2] == kSumOfBoth;
    if (std::max({own[0], own[1], is_sum ? kOne : own[2]}) > last_given)
      throw std::invalid_argument("a leaf is no column and no constant");
    const Slot either =
        is_sum ? add_sum(std::array{Term{own[0], kOne}, Term{own[1], kOne}}) : own[2];
    if (var >= dnnf.num_vars()) {
      outside.push_back(either);
      continue;
    }
    slots[Lit(var, false).code()] = own[0];
    slots[Lit(var, true).code()] = own[1];
    slots[dnnf.free(var)] = either;
  }
  std::vector<Slot> factors;
  std::vector<Term> terms;
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    terms.clear();
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      factors.clear();
      for (const Factor factor : dnnf.branch(node, which)) factors.push_back(slots[factor]);
      effort.spend(5 + (2 * factors.size()));
      terms.push_back(add_product(factors));
    }
    slots[node] = add_sum(terms);
    effort.poll_if_due();
  }
  outside.push_back(slots.back());
  root_ = add_sum(std::array{add_product(outside)});
}

RowProgram::Slot RowProgram::add_sum(std::span<const Term> terms) {
  if (terms.size() == 1 && terms[0].other == kOne) return terms[0].one;
  if (is_fixed_.size() == kSumOfBoth) throw std::bad_alloc();
  const bool is_fixed = std::ranges::all_of(
      terms, [&](Term term) { return is_fixed_[term.one] && is_fixed_[term.other]; });
  Operations& operations = is_fixed ? fixed_ : varying_;
  operations.terms.insert(operations.terms.end(), terms.begin(), terms.end());
  operations.sums.push_back(
      {static_cast<Slot>(is_fixed_.size()), static_cast<std::uint32_t>(terms.size())});
  is_fixed_.push_back(is_fixed);
  return operations.sums.back().result;
}

// All but the last multiplication. Constants go first, so that their product is one too.
RowProgram::Term RowProgram::add_product(std::vector<Slot>& factors) {
  std::erase(factors, kOne);
  if (factors.size() > 2) std::ranges::partition(factors, [&](Slot s) { return !!is_fixed_[s]; });
  Term term{factors.empty() ? kOne : factors[0], kOne};
  for (const Slot factor : factors | std::views::drop(1)) term = {add_sum({&term, 1}), factor};
  return term;
}

template <class Isa, class Lanes>
class RowPasses {
 public:
  RowPasses(const RowProgram& program, const RowArrays& rows)
      : program_(program),
        rows_(rows),
        values_(huge_vector<Lanes>(program.is_fixed_.size())),
        derivatives_(huge_vector<Lanes>(rows.num_sides > 0 ? values_.size() : 0)) {}

  // Returns the first row that it has not done, as its numbers have left their range.
  std::size_t run(std::size_t first, std::size_t end, Effort& effort) {
    std::feclearexcept(kOutOfRange);
    set_all(values_[RowProgram::kOne], {1});
    set_all(minus_one_, {-1});
    for (std::size_t at = 0; at < program_.constants_.size(); ++at)
      set_all(values_[program_.first_constant() + at], program_.constants_[at]);
    Isa::call([&] { forward(program_.fixed_); });
    for (; first < end; first += kRowsPerBlock) {
      const std::size_t size = std::min(kRowsPerBlock, end - first);
      Isa::call([&] {
        load(first, size);
        forward(program_.varying_);
        if (rows_.num_sides > 0) backward();
      });
      if (std::is_same_v<Lanes, PlainLanes<Isa>> && std::fetestexcept(kOutOfRange) != 0)
        return first;
      for (std::size_t lane = 0; lane < size; ++lane) store(first + lane, lane);
      effort.spend(program_.num_products() + (kRowsPerBlock * (1 + program_.num_columns_)));
      effort.poll_if_due();
      std::feclearexcept(kOutOfRange);
    }
    return end;
  }

 private:
  static constexpr int kOutOfRange = FE_OVERFLOW | FE_UNDERFLOW;

  static void set_all(Lanes& lanes, Scientific number) {
    for (std::size_t lane = 0; lane < kRowsPerBlock; ++lane) lanes.set(lane, number);
  }

  // Spare lanes repeat the last row.
  void load(std::size_t first, std::size_t size) {
    for (std::size_t lane = 0; lane < kRowsPerBlock; ++lane) {
      const std::size_t start = (first + std::min(lane, size - 1)) * program_.num_columns_;
      for (std::size_t column = 0; column < program_.num_columns_; ++column) {
        values_[(2 * column) + 1].set(lane, {rows_.trues[start + column]});
        values_[(2 * column) + 2].set(lane, {rows_.falses[start + column]});
      }
    }
  }

  void forward(const RowProgram::Operations& operations) {
    const RowProgram::Term* term = operations.terms.data();
    Lanes* const values = values_.data();
    for (const auto [result, num_terms] : operations.sums) {
      Lanes sum;
      for (const RowProgram::Term* end = term + num_terms; term != end; ++term)
        sum.add_product(values[term->one], values[term->other]);
      sum.normalize();
      values[result] = sum;
    }
  }

  // It leaves the derivative of each varying sum at 0, for the next block.
  void backward() {
    const auto& [sums, terms] = program_.varying_;
    const Lanes* const values = values_.data();
    Lanes* const derivatives = derivatives_.data();
    std::fill_n(derivatives, program_.first_constant(), Lanes());
    derivatives[program_.root_] = values[RowProgram::kOne];
    const RowProgram::Term* term = terms.data() + terms.size();
    for (const auto [result, num_terms] : sums | std::views::reverse) {
      Lanes own = std::exchange(derivatives[result], Lanes());
      own.normalize();
      for (const RowProgram::Term* start = term - num_terms; term != start;) {
        const auto [one, other] = *--term;
        derivatives[one].add_product(own, values[other]);
        derivatives[other].add_product(own, values[one]);
      }
    }
    for (std::size_t slot = 1; rows_.num_sides == 1 && slot < program_.first_constant();
         slot += 2) {
      derivatives[slot + 1].normalize();
      derivatives[slot].add_product(derivatives[slot + 1], minus_one_);
    }
  }

  void store(std::size_t row, std::size_t lane) const {
    const auto [mantissa, exponent] = values_[program_.root_].get(lane);
    rows_.values[2 * row] = mantissa;
    rows_.values[(2 * row) + 1] = mantissa == 0 ? 0 : exponent;
    for (std::size_t side = 0; side < rows_.num_sides; ++side) {
      const std::size_t start = ((side * rows_.num_rows) + row) * program_.num_columns_;
      for (std::size_t column = 0; column < program_.num_columns_; ++column) {
        const Scientific own = derivatives_[(2 * column) + 1 + side].get(lane);
        rows_.gradients[start + column] = own.as_double();
        rows_.log_gradients[start + column] =
            Scientific{own.mantissa / mantissa, own.exponent - exponent}.as_double();
      }
    }
  }

  Lanes minus_one_;
  const RowProgram& program_;
  const RowArrays& rows_;
  std::vector<Lanes> values_, derivatives_;  // by slot
};

void RowProgram::run(const RowArrays& rows, std::size_t first, std::size_t end, VectorPath path,
                     Effort& effort) const {
  on_vector_path(path, [&]<class Isa>(Isa) {
    first = RowPasses<Isa, PlainLanes<Isa>>(*this, rows).run(first, end, effort);
    if (first < end) RowPasses<Isa, ScaledLanes<Isa>>(*this, rows).run(first, end, effort);
  });
}

}  // namespace bpe
