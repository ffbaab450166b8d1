#include "bpe_core/native/propagator.hpp"

#include <algorithm>
#include <cassert>

namespace bpe {

Propagator::Propagator(const ClauseList& clauses, Effort& effort)
    : effort_(&effort),
      watches_(2 * std::size_t{clauses.num_vars()}),
      values_(2 * std::size_t{clauses.num_vars()}),
      phases_(clauses.num_vars(), 1),
      levels_(clauses.num_vars()),
      reasons_(clauses.num_vars(), kNoClause) {
  trail_.reserve(clauses.num_vars());
  std::vector<Lit> clause;
  for (std::size_t index = 0; index < clauses.size() && !refuted_; ++index) {
    clause.assign(clauses[index].begin(), clauses[index].end());
    if (normalize(clause)) add(clause);
    effort.spend(1);
    // Half a formula is of no use, so only a poll that throws ends the loading.
    effort.poll_if_due();
  }
}

// Looks for a literal to watch in place of the false one at position 1.
inline bool Propagator::move_watch(ClauseRef ref, Lit other) {
  const std::span<Lit> clause = store_[ref];
  const auto size = static_cast<std::uint32_t>(clause.size());
  const std::uint32_t resume = store_.resume(ref);
  std::uint32_t position = resume;
  while (position < size && is_false(clause[position])) ++position;
  if (position == size) {
    position = 2;
    while (position < resume && is_false(clause[position])) ++position;
    if (position == resume) return false;
  }
  store_.set_resume(ref, position);
  std::swap(clause[1], clause[position]);
  watches_[clause[1].code()].emplace_back(other, ref, false);
  return true;
}

ClauseRef Propagator::propagate(ClauseRef ignored) {
  ClauseRef conflict = kNoClause;
  std::uint64_t ticks = 0;
  while (conflict == kNoClause && propagated_ < trail_.size()) {
    const Lit falsified = ~trail_[propagated_++];
    std::vector<Watch>& list = watches_[falsified.code()];
    ticks += 2 + (list.size() / 2);
    auto kept = list.begin();
    auto next = list.begin();
    const auto end = list.end();
    while (next != end) {
      const Watch watch = *kept++ = *next++;
      Lit other = watch.blocker();
      if (is_true(other)) continue;
      const ClauseRef ref = watch.ref();
      if (ref == ignored) continue;
      if (!watch.binary()) {
        ticks += 2;
        const std::span<Lit> clause = store_[ref];
        other = Lit::from_code(clause[0].code() ^ clause[1].code() ^ falsified.code());
        if (is_true(other)) {
          kept[-1] = Watch(other, ref, false);
          continue;
        }
        clause[0] = other;
        clause[1] = falsified;
        if (move_watch(ref, other)) {
          --kept;
          continue;
        }
      }
      if (is_false(other)) {
        conflict = ref;
        break;
      }
      imply(other, ref);
    }
    list.erase(kept, next);
  }
  effort_->spend(ticks);
  return conflict;
}

void Propagator::backtrack(std::uint32_t level) {
  if (level >= this->level()) return;
  for (const Lit lit : trail_above(level)) {
    values_[lit.code()] = values_[(~lit).code()] = 0;
    set_phase(lit);
  }
  trail_.resize(level_starts_[level]);
  level_starts_.resize(level);
  propagated_ = std::min(propagated_, trail_.size());
}

void Propagator::attach(ClauseRef ref) {
  const Literals clause = store_[ref];
  if (clause.size() < 2) return;
  watches_[clause[0].code()].emplace_back(clause[1], ref, clause.size() == 2);
  watches_[clause[1].code()].emplace_back(clause[0], ref, clause.size() == 2);
}

void Propagator::detach(ClauseRef ref) {
  if (store_.size(ref) < 2) return;
  for (const Lit lit : store_[ref].first(2)) {
    std::vector<Watch>& list = watches_[lit.code()];
    const auto found =
        std::find_if(list.rbegin(), list.rend(), [ref](Watch watch) { return watch.ref() == ref; });
    assert(found != list.rend());
    effort_->spend(1 + (static_cast<std::size_t>(found - list.rbegin()) / 8));
    *found = list.back();
    list.pop_back();
  }
}

bool Propagator::reduce_at_root(Literals clause) {
  assert(level() == 0);
  if (refuted_ || satisfied(clause)) return false;
  scratch_.clear();
  for (const Lit lit : clause) {
    if (!is_false(lit)) scratch_.push_back(lit);
  }
  if (scratch_.size() >= 2) return true;
  if (!scratch_.empty()) imply(scratch_[0], kNoClause);
  refuted_ = scratch_.empty() || propagate() != kNoClause;
  return false;
}

ClauseRef Propagator::add(Literals clause) {
  if (!reduce_at_root(clause)) return kNoClause;
  assert(learnt_.empty());
  const ClauseRef ref = store_.add(scratch_);
  formula_.push_back(ref);
  attach(ref);
  return ref;
}

void Propagator::remove(ClauseRef ref) {
  detach(ref);
  store_.set_removed(ref);
}

void Propagator::strengthen(ClauseRef ref, Literals kept) {
  detach(ref);
  if (reduce_at_root(kept)) {
    store_.overwrite(ref, scratch_);
    attach(ref);
  } else {
    store_.set_removed(ref);
  }
}

ClauseList Propagator::residual() const {
  assert(level() == 0);
  ClauseList result(num_vars());
  if (refuted_) {
    result.close_clause();
    return result;
  }
  for (const Lit unit : trail_) result.add({unit});
  std::vector<Lit> open;
  for (const ClauseRef ref : formula_) {
    if (store_.removed(ref) || satisfied(store_[ref])) continue;
    open.clear();
    for (const Lit lit : store_[ref]) {
      if (!is_false(lit)) open.push_back(lit);
    }
    std::sort(open.begin(), open.end());
    result.add(open);
  }
  return result;
}

ClauseRef Propagator::add_learnt(Literals clause, std::uint32_t glue) {
  const ClauseRef ref = store_.add(clause);
  store_.set_glue(ref, glue);
  learnt_.push_back(ref);
  attach(ref);
  return ref;
}

bool Propagator::is_reason(ClauseRef ref) const {
  const Literals watched = store_[ref].first(std::min(2U, store_.size(ref)));
  return std::any_of(watched.begin(), watched.end(),
                     [&](Lit lit) { return is_true(lit) && reasons_[lit.var()] == ref; });
}

void Propagator::collect_learnt() {
  if (learnt_.empty()) return;
  const ClauseRef first = learnt_.front();
  for (std::vector<Watch>& list : watches_) {
    effort_->spend(1 + (list.size() / 8));
    std::erase_if(list, [first](Watch watch) { return watch.ref() >= first; });
  }
  ClauseRef next = first;
  std::size_t kept = 0;
  for (const ClauseRef ref : learnt_) {
    if (store_.removed(ref)) continue;
    for (const Lit lit : store_[ref].first(std::min(2U, store_.size(ref)))) {
      if (reasons_[lit.var()] == ref) reasons_[lit.var()] = next;
    }
    const ClauseRef moved = next;
    next = store_.move(ref, moved);
    learnt_[kept++] = moved;
    attach(moved);
  }
  learnt_.resize(kept);
  store_.truncate(next);
}

void Propagator::forget_learnt() {
  assert(level() == 0);
  if (learnt_.empty()) return;
  std::for_each(learnt_.rbegin(), learnt_.rend(), [&](ClauseRef ref) { detach(ref); });
  store_.truncate(learnt_.front());
  learnt_.clear();
}

}  // namespace bpe
