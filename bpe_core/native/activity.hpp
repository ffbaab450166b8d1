// Exponentially decaying conflict activity (VSIDS), with a heap of the variables open to decisions.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "bpe_core/native/literal.hpp"

namespace bpe {

class Activity {
 public:
  explicit Activity(Var num_vars) : scores_(num_vars), positions_(num_vars, kAbsent) {}

  // In units of one bump now.
  double score(Var var) const { return scores_[var] / increment_; }
  void bump(Var var) {
    scores_[var] += increment_;
    if (positions_[var] != kAbsent) sift_up(positions_[var]);
  }
  void decay() {
    increment_ /= kDecay;
    if (increment_ < kRescaleAt) return;
    for (double& score : scores_) score /= increment_;
    increment_ = 1;
  }

  bool empty() const { return heap_.empty(); }
  void push(Var var) {
    if (positions_[var] != kAbsent) return;
    heap_.push_back(var);
    sift_up(static_cast<std::uint32_t>(heap_.size() - 1));
  }
  Var pop() {
    const Var top = heap_.front();
    heap_.front() = heap_.back();
    heap_.pop_back();
    positions_[top] = kAbsent;
    if (!heap_.empty()) sift_down(0);
    return top;
  }
  void clear() {
    for (const Var var : heap_) positions_[var] = kAbsent;
    heap_.clear();
  }

 private:
  // Lower forgets old conflicts sooner.
  static constexpr double kDecay = 0.95;
  static constexpr double kRescaleAt = 1e100;
  static constexpr std::uint32_t kAbsent = std::numeric_limits<std::uint32_t>::max();

  void place(Var var, std::uint32_t position) {
    heap_[position] = var;
    positions_[var] = position;
  }
  void sift_up(std::uint32_t position) {
    const Var var = heap_[position];
    while (position > 0 && scores_[heap_[(position - 1) / 2]] < scores_[var]) {
      place(heap_[(position - 1) / 2], position);
      position = (position - 1) / 2;
    }
    place(var, position);
  }
  void sift_down(std::uint32_t position) {
    const Var var = heap_[position];
    for (std::uint32_t child = (2 * position) + 1; child < heap_.size();
         child = (2 * position) + 1) {
      if (child + 1 < heap_.size() && scores_[heap_[child + 1]] > scores_[heap_[child]]) ++child;
      if (scores_[heap_[child]] <= scores_[var]) break;
      place(heap_[child], position);
      position = child;
    }
    place(var, position);
  }

  std::vector<double> scores_;
  std::vector<Var> heap_;
  std::vector<std::uint32_t> positions_;
  double increment_ = 1;
};

}  // namespace bpe
