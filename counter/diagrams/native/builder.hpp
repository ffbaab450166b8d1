// Builds the binary decision diagram of each module of a circuit, gate by gate.
//
// A module's own children are taken one by one, the shallowest first. While their conjunction is
// small, all later gates need be right only where it holds, which keeps a program with narrow
// assumptions small. A hidden input is forgotten after the last child that needs it.
#pragma once

#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "counter/diagrams/native/forest.hpp"
#include "counter/diagrams/native/layout.hpp"

namespace bpe {

class Builder {
 public:
  Builder(std::shared_ptr<const AndGraph> circuit, Order order, Effort effort);

  // `Halt::kNone` at the end. Otherwise a later call goes on.
  Halt run(std::uint64_t ticks, std::size_t bytes);
  std::size_t steps_left() const { return steps_.size() - next_; }

  const AndGraph& circuit() const { return *circuit_; }
  const Layout& layout() const { return layout_; }
  const Forest& forest() const { return forest_; }
  Effort& effort() { return effort_; }
  // At the end. The forest then holds nothing but the diagrams of the modules.
  Edge diagram_of(Var module) const { return diagrams_[module]; }

 private:
  // Conjoins a child into its gate.
  struct Step {
    Var gate;
    Lit child;
    bool is_last_child = false;
    // No later step needs the child.
    bool is_last_use = false;
  };

  void plan(Var module, std::span<const Var> tops, std::vector<bool>& is_planned);
  void find_last_uses();
  void take(const Step& step);
  Edge operand(Lit child);

  std::shared_ptr<const AndGraph> circuit_;
  Effort effort_;
  Layout layout_;
  Forest forest_{effort_};
  std::vector<Step> steps_;
  std::size_t next_ = 0;

  // By vertex.
  std::vector<Edge> diagrams_;
  // By the step of a module: the levels of the hidden inputs that its later children do not need.
  std::unordered_map<std::size_t, std::vector<Lit>> forgotten_;
  // The module whose conjunction so far is small, if any.
  Var caring_ = Forest::kLeaf;
};

}  // namespace bpe
