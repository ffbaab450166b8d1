// A circuit in the text format of d4, piece by piece.
//
// First come the nodes, `o`, `a`, `t` or `f` with a number, from the root 1 down. Then come the
// arcs, `FROM TO LITERAL... 0`, from the leaves up. Free variables are left out.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "counter/native/dnnf.hpp"

namespace bpe {

class DnnfText {
 public:
  // Variable v is written as `names[v]`. The `units` are written as they are, on the root's arc.
  DnnfText(const Dnnf& dnnf, std::vector<std::int32_t> names, std::vector<std::int32_t> units);

  std::uint64_t num_nodes() const { return num_nodes_; }
  std::uint64_t num_arcs() const { return num_arcs_; }
  // Some whole lines; none at the end.
  std::string next();

 private:
  // A node that holds no literal is true, and is written as the one `t` node, the last.
  bool is_written(Factor factor) const { return dnnf_.is_node(factor) && number(factor) != 0; }
  std::uint64_t number(Factor node) const { return numbers_[node - dnnf_.first_node()]; }
  std::size_t num_children(Factors branch) const;
  void put(std::int64_t number);
  void put_node(char kind, std::uint64_t number);
  void declare(Factor node);
  void connect(Factor node);
  std::uint64_t conjoin(Factors branch, std::uint64_t& last_number);

  const Dnnf& dnnf_;
  std::vector<std::int32_t> names_;
  std::vector<std::int32_t> units_;
  // By node. Its branches with several children take the next numbers, for their `a` nodes.
  std::vector<std::uint64_t> numbers_;
  std::uint64_t num_nodes_ = 0;
  std::uint64_t num_arcs_ = 0;
  Factor declared_;   // the nodes from this one on
  Factor connected_;  // the nodes before this one
  std::string text_;
};

}  // namespace bpe
