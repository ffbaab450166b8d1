#include "counter/dnnf/native/text.hpp"

#include <algorithm>
#include <utility>

namespace bpe {
namespace {

// Limits are checked between pieces of about this many bytes.
constexpr std::size_t kPieceBytes = 1U << 20U;

}  // namespace

DnnfText::DnnfText(const Dnnf& dnnf, std::vector<std::int32_t> names,
                   std::vector<std::int32_t> units)
    : dnnf_(dnnf),
      names_(std::move(names)),
      units_(std::move(units)),
      numbers_(dnnf.end() - dnnf.first_node()),
      declared_(dnnf.end()),
      connected_(dnnf.first_node()) {
  if (dnnf.num_branches(dnnf.root()) == 0) {
    text_ = "o 1 0\nf 2 0\n1 2 0\n";  // ddnnife cannot read a lone `f` node.
    num_nodes_ = 2;
    num_arcs_ = 1;
    std::swap(declared_, connected_);
    return;
  }
  const auto matters = [&](Factor factor) { return dnnf.is_literal(factor) || is_written(factor); };
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    if (node == dnnf.root() || std::ranges::any_of(dnnf.branch(node, 0), matters)) {
      numbers_[node - dnnf.first_node()] = 1;
    }
  }
  for (Factor node = dnnf.end(); node-- > dnnf.first_node();) {
    if (!is_written(node)) continue;
    numbers_[node - dnnf.first_node()] = ++num_nodes_;
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      const std::size_t children = num_children(dnnf.branch(node, which));
      num_nodes_ += children > 1 ? 1 : 0;
      num_arcs_ += children > 1 ? 1 + children : 1;
    }
  }
  ++num_nodes_;
}

std::size_t DnnfText::num_children(Factors branch) const {
  return std::ranges::count_if(branch, [&](Factor factor) { return is_written(factor); });
}

std::string DnnfText::next() {
  while (text_.size() < kPieceBytes && connected_ < dnnf_.end()) {
    if (declared_ == dnnf_.first_node()) {
      connect(connected_++);
      continue;
    }
    declare(--declared_);
    if (declared_ == dnnf_.first_node()) put_node('t', num_nodes_);
  }
  return std::exchange(text_, {});
}

void DnnfText::put(std::int64_t number) {
  text_ += std::to_string(number);
  text_ += number == 0 ? '\n' : ' ';
}

void DnnfText::put_node(char kind, std::uint64_t number) {
  text_ += {kind, ' '};
  put(number);
  put(0);
}

void DnnfText::declare(Factor node) {
  if (!is_written(node)) return;
  std::uint64_t last_number = number(node);
  put_node('o', last_number);
  for (std::size_t which = 0; which < dnnf_.num_branches(node); ++which) {
    if (num_children(dnnf_.branch(node, which)) > 1) put_node('a', ++last_number);
  }
}

// The number of the node that stands for the branch's children.
std::uint64_t DnnfText::conjoin(Factors branch, std::uint64_t& last_number) {
  const bool several = num_children(branch) > 1;
  for (const Factor factor : branch) {
    if (!is_written(factor)) continue;
    if (!several) return number(factor);
    put(last_number + 1);
    put(number(factor));
    put(0);
  }
  return several ? ++last_number : num_nodes_;
}

void DnnfText::connect(Factor node) {
  if (!is_written(node)) return;
  std::uint64_t last_number = number(node);
  for (std::size_t which = 0; which < dnnf_.num_branches(node); ++which) {
    const Factors branch = dnnf_.branch(node, which);
    const std::uint64_t target = conjoin(branch, last_number);
    put(number(node));
    put(target);
    if (node == dnnf_.root()) {
      for (const std::int32_t unit : units_) put(unit);
    }
    for (const Factor factor : branch) {
      if (!dnnf_.is_literal(factor)) continue;
      const Lit lit = Lit::from_code(factor);
      put(lit.negative() ? -names_[lit.var()] : names_[lit.var()]);
    }
    put(0);
  }
}

}  // namespace bpe
