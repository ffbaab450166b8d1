// A diagram without modules for a built circuit, and one for each gate that is asked about.
//
// They keep the order that has served the circuit. An input that it does not need goes behind the
// last one met on the way to it (Fujii, Ootomo and Hori, ICCAD 1993).
#pragma once

#include <cstdint>
#include <vector>

#include "counter/diagrams/native/builder.hpp"

namespace bpe {

class Outputs {
 public:
  // The clauses and `outputs` are those of the circuit. No `wanted` variable has a hidden input.
  Outputs(const Builder& built, ClauseList clauses, Literals outputs, std::vector<bool> wanted,
          Effort effort);

  // `Halt::kNone` at the end. Otherwise a later call goes on. The builder must still be there.
  Halt run(std::uint64_t ticks, std::size_t bytes);
  std::size_t steps_left() const { return num_steps() - next_; }

  const Forest& forest() const { return forest_; }
  Effort& effort() { return effort_; }
  const std::vector<bool>& wanted() const { return wanted_; }
  // By level.
  const std::vector<Var>& inputs() const { return inputs_; }
  // At the end.
  Edge root() const { return edges_[built_.circuit().gates().back()]; }
  Edge diagram_of(Var var) const { return edges_[var]; }
  // Whether a variable shares an input with the root.
  bool is_tied(Var var) const { return is_tied_[var]; }

 private:
  // The clauses that force one literal of an output.
  void place_inputs();
  std::size_t num_steps() const { return inputs_.size() + built_.forest().size() + due_.size(); }
  void take(std::size_t step);
  void copy_node(std::uint32_t number);
  void build_gate(Var var);
  Edge copy_of(Edge edge) const {
    return complement(edges_[built_.circuit().size() + (edge / 2)], edge % 2 != 0);
  }

  const Builder& built_;
  ClauseList clauses_;
  std::vector<bool> wanted_, is_tied_;
  Effort effort_;
  Forest forest_{effort_};
  std::vector<Gate> gates_;  // by variable
  std::vector<Var> inputs_, due_;
  // By vertex of the circuit, and then by node of the builder.
  std::vector<Edge> edges_;
  std::size_t next_ = 0, next_module_ = 0;
};

}  // namespace bpe
