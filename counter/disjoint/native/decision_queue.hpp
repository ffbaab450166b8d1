// Variable move-to-front (VMTF): the variables of the latest conflicts are decided first.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "bpe_core/native/propagator.hpp"

namespace bpe {

class DecisionQueue {
 public:
  explicit DecisionQueue(Var num_vars) : links_(num_vars) {}

  std::uint64_t stamp(Var var) const { return links_[var].stamp; }

  // Adds the variable if it is new. Stamps must rise from call to call.
  void move_to_front(Var var, std::uint64_t stamp) {
    Link& link = links_[var];
    if (var != front_) {
      if (link.newer != kNone) links_[link.newer].older = link.older;
      if (link.older != kNone) links_[link.older].newer = link.newer;
      link.older = front_;
      link.newer = kNone;
      if (front_ != kNone) links_[front_].newer = var;
    }
    link.stamp = stamp;
    front_ = cursor_ = var;
  }
  void note_unassigned(Var var) {
    if (stamp(var) > (cursor_ == kNone ? 0 : stamp(cursor_))) cursor_ = var;
  }
  std::optional<Var> first_unassigned(const Propagator& propagator) {
    for (; cursor_ != kNone; cursor_ = links_[cursor_].older) {
      if (!propagator.assigned(cursor_)) return cursor_;
      propagator.effort().spend(1);
    }
    return std::nullopt;
  }

 private:
  static constexpr Var kNone = std::numeric_limits<Var>::max();
  struct Link {
    Var newer = kNone;
    Var older = kNone;
    std::uint64_t stamp = 0;
  };

  std::vector<Link> links_;
  Var front_ = kNone;
  Var cursor_ = kNone;  // every variable before it is assigned
};

}  // namespace bpe
