#include "counter/dnnf/native/evaluation.hpp"

#include <utility>

namespace bpe {
namespace {

constexpr std::uint64_t kTicksPerBranch = 4;

}  // namespace

Evaluation::Evaluation(const Dnnf& dnnf, Weights weights, Var num_vars, bool takes_largest,
                       Effort& effort)
    : dnnf_(dnnf), weights_(std::move(weights)), num_vars_(num_vars) {
  std::vector<Wide> values = huge_vector<Wide>(dnnf.end());
  for (Var var = 0; var < num_vars; ++var) {
    Wide either;
    for (const Lit lit : {Lit(var, false), Lit(var, true)}) {
      literals_.push_back(weights_.empty() ? 1 : as_number<Wide>(weights_.of(lit)));
      join(either, literals_.back(), takes_largest);
      if (var < dnnf.num_vars()) values[lit.code()] = literals_.back();
    }
    if (var < dnnf.num_vars()) values[dnnf.free(var)] = either;
    has_weight_ = has_weight_ && (var < dnnf.num_vars() || !is_zero(either));
    effort.spend(kTicksPerBranch);
    effort.poll_if_due();
  }
  reserve_huge(terms_, dnnf.num_branches());
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      Wide product = 1;
      for (const Factor factor : dnnf.branch(node, which)) product *= values[factor];
      join(values[node], terms_.emplace_back(product), takes_largest);
      effort.spend(kTicksPerBranch + dnnf.branch(node, which).size());
      effort.poll_if_due();
    }
  }
  has_weight_ = has_weight_ && !is_zero(values.back());
}

// The weight of the models that pass through a factor flows from the root down.
std::vector<Split<Wide>> Evaluation::splits(Effort& effort) const {
  std::vector<Wide> flows = huge_vector<Wide>(dnnf_.end());
  flows.back() = 1;
  for (Factor node = dnnf_.end(); node-- > dnnf_.first_node();) {
    if (is_zero(flows[node])) continue;
    Wide sum;
    for (const Wide& term : terms_of(node)) sum += term;
    const Wide each = flows[node] / sum;
    for (std::size_t which = 0; which < dnnf_.num_branches(node); ++which) {
      const Wide flow = each * terms_of(node)[which];
      for (const Factor factor : dnnf_.branch(node, which)) flows[factor] += flow;
      effort.spend(kTicksPerBranch + dnnf_.branch(node, which).size());
      effort.poll_if_due();
    }
  }
  std::vector<Split<Wide>> splits;
  for (Var var = 0; var < dnnf_.num_vars(); ++var) {
    const Factor positive = Lit(var, false).code();
    const Wide& free = flows[dnnf_.free(var)];
    const Wide each = is_zero(free) ? 0 : free / (literals_[positive] + literals_[positive + 1]);
    splits.push_back({flows[positive] + (each * literals_[positive]),
                      flows[positive + 1] + (each * literals_[positive + 1])});
  }
  return splits;
}

void Evaluation::descend(Picker& picker, std::span<std::uint8_t> row, Effort& effort) {
  for (pending_.assign(1, dnnf_.root()); !pending_.empty();) {
    const Factor node = pending_.back();
    pending_.pop_back();
    const auto exact = [&] { return exact_terms(node, effort); };
    const std::size_t which = dnnf_.num_branches(node) > 1 ? picker.pick(terms_of(node), exact) : 0;
    const Factors branch = dnnf_.branch(node, which);
    for (const Factor factor : branch) {
      if (dnnf_.is_node(factor)) {
        pending_.push_back(factor);
      } else if (dnnf_.is_literal(factor)) {
        row[Lit::from_code(factor).var()] = Lit::from_code(factor).negative() ? 0 : 1;
      } else {
        row[factor - dnnf_.free(0)] = pick_value(picker, factor - dnnf_.free(0)) ? 1 : 0;
      }
    }
    effort.spend(kTicksPerBranch + branch.size());
    effort.poll_if_due();
  }
  for (Var var = dnnf_.num_vars(); var < num_vars_; ++var) {
    row[var] = pick_value(picker, var) ? 1 : 0;
    effort.spend(kTicksPerBranch);
    effort.poll_if_due();
  }
}

bool Evaluation::pick_value(Picker& picker, Var var) const {
  const auto exact = [&]() -> std::vector<mpq_class> {
    if (weights_.empty()) return {1, 1};
    return {weights_.of(Lit(var, false)), weights_.of(Lit(var, true))};
  };
  return picker.pick(std::span(literals_).subspan(Lit(var, false).code(), 2), exact) == 0;
}

std::vector<mpq_class> Evaluation::exact_terms(Factor node, Effort& effort) {
  if (!exact_values_) exact_values_ = evaluate(dnnf_, weights_, effort);
  std::vector<mpq_class> terms(dnnf_.num_branches(node), 1);
  for (std::size_t which = 0; which < terms.size(); ++which) {
    for (const Factor factor : dnnf_.branch(node, which)) terms[which] *= (*exact_values_)[factor];
  }
  return terms;
}

}  // namespace bpe
