#include "counter/dnnf/native/arrays.hpp"

#include <stdexcept>

namespace bpe {
namespace {

void require(bool holds) {
  if (!holds) throw std::invalid_argument("not a smooth and decomposable circuit");
}

// The variables below a factor, with their repeats.
struct Scope {
  std::uint64_t size = 0;
  std::uint64_t sum = 0;

  void add(const Scope& other) {
    size += other.size;
    sum += other.sum;
  }
  bool operator==(const Scope&) const = default;
};

}  // namespace

DnnfArrays to_arrays(const Dnnf& dnnf) {
  DnnfArrays arrays;
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    arrays.node_sizes.push_back(static_cast<std::uint32_t>(dnnf.num_branches(node)));
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      const Factors branch = dnnf.branch(node, which);
      arrays.branch_sizes.push_back(static_cast<std::uint32_t>(branch.size()));
      arrays.factors.insert(arrays.factors.end(), branch.begin(), branch.end());
    }
  }
  return arrays;
}

// If all branches of each node have one scope, and the root's has each variable once, then no
// branch under the root has a variable twice.
Dnnf from_arrays(std::span<const std::uint32_t> node_sizes,
                 std::span<const std::uint32_t> branch_sizes, Factors factors,
                 std::span<const std::uint64_t> keys, Effort& effort) {
  Dnnf dnnf(static_cast<Var>(keys.size()));
  std::vector<Scope> scopes(dnnf.first_node());
  Scope all;
  for (Var var = 0; var < keys.size(); ++var) {
    const Scope own{1, keys[var]};
    scopes[Lit(var, false).code()] = scopes[Lit(var, true).code()] = scopes[dnnf.free(var)] = own;
    if (keys[var] != 0) all.add(own);
  }
  for (const std::uint32_t branches : node_sizes) {
    const bool is_root = dnnf.end() - dnnf.first_node() + 1 == node_sizes.size();
    require(branches <= branch_sizes.size() && (branches > 0 || is_root));
    Scope scope = all;
    for (std::uint32_t which = 0; which < branches; ++which) {
      require(branch_sizes[which] <= factors.size());
      const Factors branch = factors.first(branch_sizes[which]);
      factors = factors.subspan(branch.size());
      Scope own;
      for (const Factor factor : branch) {
        require(factor < dnnf.end());
        own.add(scopes[factor]);
      }
      require(own.size <= all.size && (own == scope || (which == 0 && !is_root)));
      scope = own;
      dnnf.add_branch(branch);
      effort.spend(4 + branch.size());
    }
    branch_sizes = branch_sizes.subspan(branches);
    scopes.push_back(scope);
    dnnf.close_node();
    effort.poll_if_due();
  }
  require(!node_sizes.empty() && branch_sizes.empty() && factors.empty());
  return dnnf;
}

}  // namespace bpe
