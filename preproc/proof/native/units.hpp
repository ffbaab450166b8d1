// The checker's unit propagation. It shares nothing with that of the passes and engines.
//
// For soundness only this matters: a literal becomes true when it is assumed, or when all the
// others of a clause are false; and a conflict is a clause whose literals are all false.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace checker {

// Twice the variable, from 0, plus 1 for its negation.
using Literal = std::uint32_t;
using Clause = std::vector<Literal>;

class Units {
 public:
  explicit Units(std::size_t variables) : watches_(2 * variables), times_(2 * variables) {}

  bool is_true(Literal literal) const { return times_[literal] != 0; }
  bool has_conflict() const { return conflict_level_ <= levels_.size(); }
  std::uint64_t work() const { return work_; }

  // Clauses are numbered from 0 in the order in which they come. None has a literal twice.
  void add(Clause clause) {
    // The two literals that will be the last to be false watch the clause.
    const auto life = [&](Literal literal) { return times_[literal ^ 1U] - 1; };
    std::ranges::sort(clause, std::greater(), life);
    const auto number = static_cast<std::uint32_t>(clauses_.size());
    for (std::size_t at = 0; clause.size() > 1 && at < 2; ++at) {
      watches_[clause[at]].push_back({number, clause[1 - at]});
    }
    clauses_.push_back(std::move(clause));
    if (clauses_.back().empty()) conflict_level_ = 0;
    if (look_at(number) && !levels_.empty()) unwatched_.push_back(number);
    propagate();
  }
  void remove(std::size_t number) { Clause().swap(clauses_[number]); }

  void open_level() { levels_.push_back(trail_.size()); }
  void assume(Literal literal) {
    set(literal);
    propagate();
  }
  void close_level() {
    if (conflict_level_ == levels_.size()) conflict_level_ = kNoConflict;
    for (; trail_.size() > levels_.back(); trail_.pop_back()) times_[trail_.back()] = 0;
    levels_.pop_back();
    propagated_ = std::min(propagated_, trail_.size());
    std::erase_if(unwatched_, [&](std::uint32_t number) { return !look_at(number); });
    propagate();
  }

 private:
  static constexpr std::size_t kNoConflict = SIZE_MAX;
  struct Watch {
    std::uint32_t number;
    Literal other;  // of the clause
  };

  bool is_false(Literal literal) const { return is_true(literal ^ 1U); }

  void set(Literal literal) {
    if (is_false(literal)) {
      conflict_level_ = std::min(conflict_level_, levels_.size());
    } else if (!is_true(literal)) {
      trail_.push_back(literal);
      times_[literal] = trail_.size();
    }
  }

  // A clause that came when all but one of its literals were false has no watch to wake it. Returns
  // whether that is still so.
  bool look_at(std::uint32_t number) {
    const Clause& clause = clauses_[number];
    const auto is_open = [&](Literal literal) { return !is_false(literal); };
    work_ += 1 + clause.size();
    if (clause.empty() || std::ranges::count_if(clause, is_open) > 1) return false;
    const auto last = std::ranges::find_if(clause, is_open);
    set(last == clause.end() ? clause[0] : *last);
    return true;
  }

  void propagate() {
    while (propagated_ < trail_.size() && !has_conflict()) {
      const Literal falsified = trail_[propagated_++] ^ 1U;
      work_ += 1 + watches_[falsified].size();
      std::erase_if(watches_[falsified], [&](Watch& watch) { return leaves(watch, falsified); });
    }
  }

  // True if the clause is gone, or has found another literal to watch it.
  bool leaves(Watch& watch, Literal falsified) {
    if (is_true(watch.other) || has_conflict()) return false;
    Clause& clause = clauses_[watch.number];
    if (clause.empty()) return true;
    if (clause[0] == falsified) std::swap(clause[0], clause[1]);
    watch.other = clause[0];
    if (is_true(watch.other)) return false;
    for (std::size_t at = 2; at < clause.size(); ++at, ++work_) {
      if (is_false(clause[at])) continue;
      std::swap(clause[1], clause[at]);
      watches_[clause[1]].push_back(watch);
      return true;
    }
    set(clause[0]);
    return false;
  }

  std::vector<Clause> clauses_;
  // By literal. A time is its place on the trail from 1, or 0 if it is not true.
  std::vector<std::vector<Watch>> watches_;
  std::vector<std::uint32_t> times_;
  std::vector<Literal> trail_;
  std::vector<std::size_t> levels_;
  std::vector<std::uint32_t> unwatched_;
  std::size_t propagated_ = 0, conflict_level_ = kNoConflict;
  std::uint64_t work_ = 0;
};

}  // namespace checker
