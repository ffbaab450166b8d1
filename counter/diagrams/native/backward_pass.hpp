// Marginals from an elimination, by its operations in reverse.
//
// The derivative of a diagram is what all the others make of each assignment to its variables. That
// of an operand is the derivative of the product times the other operand, with the rest summed out.
#pragma once

#include <optional>
#include <vector>

#include "counter/diagrams/native/elimination.hpp"
#include "counter/native/marginals.hpp"

namespace bpe {

class BackwardPass {
 public:
  // The elimination has ended, was for marginals, and outlives this.
  BackwardPass(DiagramElimination& done, std::vector<bool> wanted);

  // `Halt::kNone` at the end. Otherwise a later call goes on.
  Halt run(std::uint64_t ticks, std::size_t bytes);
  std::size_t steps_left() const { return next_; }
  std::optional<std::vector<Split<mpz_class>>> splits() const;
  const std::vector<bool>& wanted() const { return wanted_; }
  Effort& effort() { return done_.effort_; }

 private:
  void undo(const DiagramElimination::Operation& operation);
  // Over the variables of one diagram that are not among those `kept`.
  Edge sum_of_products(Edge one, Edge other, std::size_t diagram, std::vector<Var> kept);
  Edge& derivative(std::size_t diagram) { return done_.roots_[num_diagrams_ + diagram]; }

  DiagramElimination& done_;
  std::vector<bool> wanted_;
  std::size_t num_diagrams_, next_;
  // By diagram: whether a wanted variable was summed on the way to it.
  std::vector<bool> is_needed_;
  std::vector<Split<mpz_class>> splits_;
};

}  // namespace bpe
