#include "counter/dnnf/native/encoding.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>
#include <utility>

namespace bpe {
namespace {

// Tseitin gates, one for each set of inputs. The first new variable is the constant true.
class HashedGates {
 public:
  explicit HashedGates(Var num_vars) : truth_(num_vars, false), next_(num_vars + 1) {
    clauses_.add({truth_});
  }

  Lit truth() const { return truth_; }

  Lit conjunction(std::vector<Lit>& inputs) {
    inputs.push_back(truth_);
    if (!normalize(inputs)) return ~truth_;
    std::erase(inputs, truth_);
    if (inputs.size() <= 1) return inputs.empty() ? truth_ : inputs.front();
    std::u32string key;
    for (const Lit input : inputs) key.push_back(input.code());
    const auto [entry, is_new] = outputs_.try_emplace(std::move(key), next_, false);
    const Lit output = entry->second;
    if (!is_new) return output;
    ++next_;
    for (const Lit input : inputs) clauses_.add({~output, input});
    for (const Lit input : inputs) clauses_.push(~input);
    clauses_.add({output});
    return output;
  }

  ClauseList asserting(Lit root) && {
    clauses_.add({root});
    return std::move(clauses_);
  }

 private:
  Lit truth_;
  Var next_;
  std::unordered_map<std::u32string, Lit> outputs_;
  ClauseList clauses_;
};

}  // namespace

// The factors of a branch share no variable, so a hidden literal is forgotten by making it true.
ClauseList encode_projection(const Dnnf& dnnf, const std::vector<bool>& shown, Effort& effort) {
  HashedGates gates(dnnf.num_vars());
  std::vector<Lit> images(dnnf.end(), gates.truth());
  for (Factor factor = 0; dnnf.is_literal(factor); ++factor) {
    const Lit lit = Lit::from_code(factor);
    if (shown[lit.var()]) images[factor] = lit;
  }
  std::vector<Lit> inputs;
  std::vector<Lit> failures;
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    failures.clear();
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      inputs.clear();
      for (const Factor factor : dnnf.branch(node, which)) inputs.push_back(images[factor]);
      effort.spend(50 + (5 * inputs.size()));
      failures.push_back(~gates.conjunction(inputs));
    }
    images[node] = ~gates.conjunction(failures);
    effort.poll_if_due();
  }
  return std::move(gates).asserting(images.back());
}

}  // namespace bpe
