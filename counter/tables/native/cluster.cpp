#include "counter/tables/native/cluster.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace bpe {

Pieces::Piece& Pieces::add(std::span<const Values> sides) {
  if (size_ == pieces_.size()) pieces_.emplace_back();
  Piece& piece = pieces_[size_++];
  piece.sides.assign(sides.begin(), sides.end());
  piece.has_model = false;
  piece.top.real = piece.top.imag = 0;
  piece.cells = 1;
  piece.cubes.clear();
  for (const Values side : sides) piece.cells *= size_of(side);
  return piece;
}

void WeightPair::set(const Ratio& positive, const Ratio& negative) {
  if_true = positive.top;
  if_false = negative.top;
  bottom = positive.bottom;
  if (negative.bottom == 1) {
    if_false *= bottom;
  } else if (negative.bottom != bottom) {
    bottom = lcm(bottom, negative.bottom);
    if_true *= bottom / positive.bottom;
    if_false *= bottom / negative.bottom;
  }
  sum = if_true;
  sum += if_false;
}

void Cluster::start(std::span<const Node> inner, std::span<const Node> scope,
                    const std::vector<std::uint32_t>& sizes) {
  inner_ = inner;
  scope_ = scope;
  clauses_.clear();
  sides_.clear();
  whole_box_.clear();
  for (const Node node : scope) whole_box_.push_back(all_below(sizes[node]));
  if (weights.size() < inner.size()) weights.resize(inner.size());
}

void Cluster::forbid(const Box& box) {
  Clause& clause = clauses_.emplace_back();
  clause.first_side = sides_.size();
  sides_.insert(sides_.end(), whole_box_.begin(), whole_box_.end());
  std::uint32_t place = 0;
  std::uint32_t axis = 0;
  for (const Side& side : box) {
    while (place < inner_.size() && inner_[place] < side.node) ++place;
    if (place < inner_.size() && inner_[place] == side.node) {
      (side.values == only(0) ? clause.literals.trues : clause.literals.falses) |= only(place);
      continue;
    }
    while (scope_[axis] != side.node) ++axis;
    clause.axes |= 1U << axis;
    sides_[clause.first_side + axis] = side.values;
  }
}

bool Cluster::sum_out(bool is_hidden, std::int64_t& ticks, Pieces& result) {
  is_hidden_ = is_hidden;
  ticks_ = ticks;
  result_ = &result;
  result.clear();
  result.scope.assign(scope_.begin(), scope_.end());
  result.bottom = 1;
  for (std::size_t place = 0; place < inner_.size(); ++place)
    result.bottom *= weights[place].bottom;
  // In this order, one pass propagates a chain of coins.
  std::ranges::sort(clauses_, {}, [](const Clause& c) { return size_of(c.literals.either()); });
  open_.resize(clauses_.size());
  std::iota(open_.begin(), open_.end(), 0);
  box_ = whole_box_;
  split(0, {}, 0);
  ticks = ticks_;
  return ticks >= 0;
}

// Drops the clauses that are true. False at a conflict.
bool Cluster::propagate(std::size_t first, Cube& assigned, std::uint32_t axes_done) {
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    ticks_ -= 4 + static_cast<std::int64_t>((open_.size() - first) / 2);
    std::size_t kept = first;
    for (std::size_t index = first; index < open_.size(); ++index) {
      const Clause& clause = clauses_[open_[index]];
      const auto [trues, falses] = clause.literals;
      if (((trues & assigned.trues) | (falses & assigned.falses)) != 0) continue;
      const Values left = (trues | falses) & ~assigned.either();
      if ((clause.axes & ~axes_done) != 0 || (left & (left - 1)) != 0) {
        open_[kept++] = open_[index];
        continue;
      }
      if (left == 0) return false;
      ((left & trues) != 0 ? assigned.trues : assigned.falses) |= left;
      has_changed = true;
    }
    open_.resize(kept);
  }
  return true;
}

// NOLINTBEGIN(misc-no-recursion): a level for each node of the scope, and each inner one.
void Cluster::split(std::size_t first, Cube assigned, std::uint32_t axes_done) {
  if (ticks_ < 0 || !propagate(first, assigned, axes_done)) {
    result_->add(box_);
    open_.resize(first);
    return;
  }
  std::array<std::uint32_t, 32> holders{};
  for (const std::uint32_t index : std::span(open_).subspan(first)) {
    for (auto axes = clauses_[index].axes & ~axes_done; axes != 0; axes &= axes - 1) {
      ++holders[std::countr_zero(axes)];
    }
  }
  // Among equals, an axis on which a clause is false at few values prunes the most.
  std::uint32_t best = kNone;
  const auto merit = [&](std::uint32_t axis) {
    return std::pair(holders[axis],
                     kMostValues - size_of(sides_[clauses_[open_[first]].first_side + axis]));
  };
  for (std::uint32_t axis = 0; axis < scope_.size(); ++axis) {
    if (holders[axis] != 0 && (best == kNone || merit(axis) > merit(best))) best = axis;
  }
  if (best == kNone) return add_models(first, assigned, result_->add(box_));
  split_on(best, first, assigned, axes_done | 1U << best);
}

// Values that no open clause tells apart stay together.
void Cluster::split_on(std::uint32_t axis, std::size_t first, Cube assigned,
                       std::uint32_t axes_done) {
  const std::size_t last = open_.size();
  const std::size_t first_class = classes_.size();
  const auto side = [&](std::size_t at) { return sides_[clauses_[open_[at]].first_side + axis]; };
  classes_.push_back(whole_box_[axis]);
  for (std::size_t at = first; at < last; ++at) {
    for (std::size_t index = classes_.size(); index-- > first_class;) {
      const Values inside = classes_[index] & side(at);
      if (inside == 0 || inside == classes_[index]) continue;
      classes_[index] ^= inside;
      classes_.push_back(inside);
    }
  }
  for (; classes_.size() > first_class; classes_.pop_back()) {
    box_[axis] = classes_.back();
    ticks_ -= static_cast<std::int64_t>(last - first) / 2;
    for (std::size_t at = first; at < last; ++at) {
      if ((side(at) & box_[axis]) != 0) open_.push_back(open_[at]);
    }
    split(last, assigned, axes_done);
  }
  box_[axis] = whole_box_[axis];
  open_.resize(first);
}

void Cluster::add_models(std::size_t first, Cube assigned, Pieces::Piece& piece) {
  const std::size_t last = open_.size();
  if (first == last) return add_model(assigned, piece);
  // A literal that all clauses share ends one branch at once.
  Cube shared = clauses_[open_[first]].literals;
  Values choices = shared.either() & ~assigned.either();
  for (const std::uint32_t index : std::span(open_).subspan(first)) {
    shared.trues &= clauses_[index].literals.trues;
    shared.falses &= clauses_[index].literals.falses;
  }
  if ((choices & shared.either()) != 0) choices &= shared.either();
  for (Values Cube::* const value : {&Cube::trues, &Cube::falses}) {
    if (ticks_ < 0 || (is_hidden_ && piece.has_model)) break;
    Cube branch = assigned;
    branch.*value |= only(least_of(choices));
    for (std::size_t at = first; at < last; ++at) open_.push_back(open_[at]);
    if (propagate(last, branch, kNone)) add_models(last, branch, piece);
    open_.resize(last);
  }
  open_.resize(first);
}
// NOLINTEND(misc-no-recursion)

void Cluster::add_model(Cube assigned, Pieces::Piece& piece) {
  piece.has_model = true;
  if (is_hidden_) return piece.top.set(1);
  ticks_ -= static_cast<std::int64_t>(4 * inner_.size());
  if (purpose_ != Purpose::kCount) piece.cubes.push_back(assigned);
  const bool takes_largest = purpose_ == Purpose::kBest;
  for (std::uint32_t place = 0; place < inner_.size(); ++place) {
    const WeightPair& pair = weights[place];
    const bool is_free = (assigned.either() & only(place)) == 0;
    const bool is_true = is_free ? takes_largest && pair.if_false.real < pair.if_true.real
                                 : (assigned.trues & only(place)) != 0;
    const Gaussian& fixed = is_true ? pair.if_true : pair.if_false;
    const Gaussian& weight = is_free && !takes_largest ? pair.sum : fixed;
    if (place == 0) {
      product_ = weight;
    } else {
      product_ *= weight;
    }
  }
  if (!takes_largest) return piece.top += product_;
  if (piece.top.real < product_.real) piece.top = product_;
}

}  // namespace bpe
