// The circuits of a formula's independent parts as one.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf_builder.hpp"

namespace bpe {

struct JoinedPart {
  const Dnnf* dnnf;
  // For each of its variables, that of the whole from 1; or 0 if no node holds it.
  std::vector<Var> numbers;
};

// Copies what the part's root reaches, and returns that root.
inline Factor copy_part(const JoinedPart& part, DnnfBuilder& whole, Effort& effort) {
  const Dnnf& dnnf = *part.dnnf;
  std::vector<bool> is_reached(dnnf.end());
  is_reached.back() = true;
  for (Factor node = dnnf.end(); node-- > dnnf.first_node();) {
    for (std::size_t which = 0; is_reached[node] && which < dnnf.num_branches(node); ++which) {
      for (const Factor factor : dnnf.branch(node, which)) is_reached[factor] = true;
    }
    effort.spend(2);
    effort.poll_if_due();
  }
  std::vector<Factor> images = huge_vector<Factor>(dnnf.end());
  for (Var var = 0; var < dnnf.num_vars(); ++var) {
    const Factor positive = Lit(var, false).code();
    if (!is_reached[positive] && !is_reached[positive + 1] && !is_reached[dnnf.free(var)]) continue;
    if (part.numbers[var] == 0) throw std::logic_error("a circuit holds an uncounted variable");
    images[positive] = Lit(part.numbers[var] - 1, false).code();
    images[positive + 1] = images[positive] + 1;
    images[dnnf.free(var)] = whole.free(part.numbers[var] - 1);
  }
  std::vector<Factor> term;
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    if (!is_reached[node]) continue;
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      term.clear();
      for (const Factor factor : dnnf.branch(node, which)) term.push_back(images[factor]);
      whole.add_term(term);
      effort.spend(5 + term.size());
    }
    images[node] = whole.close_sum();
    effort.poll_if_due();
  }
  return images.back();
}

inline Dnnf join_parts(std::span<const JoinedPart> parts, Var num_vars, Effort& effort) {
  DnnfBuilder whole(num_vars, false);
  std::vector<Factor> roots;
  for (const JoinedPart& part : parts) roots.push_back(copy_part(part, whole, effort));
  return std::move(whole).finish(roots);
}

}  // namespace bpe
