// Clauses in one arena, each a short header followed by its literals.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <new>
#include <span>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

using ClauseRef = std::uint32_t;
inline constexpr ClauseRef kNoClause = std::numeric_limits<ClauseRef>::max();

class ClauseStore {
 public:
  // Watches keep a flag in a reference's top bit.
  static constexpr std::size_t kCapacity = (std::size_t{1} << 31U) - 1;

  ClauseRef add(Literals clause) {
    if (words_.size() + kHeader + clause.size() > kCapacity) throw std::bad_alloc();
    const ClauseRef ref = end();
    words_.resize(words_.size() + kHeader + clause.size());
    overwrite(ref, clause);
    return ref;
  }
  // The new literals must not outnumber the old.
  void overwrite(ClauseRef ref, Literals clause) {
    set(ref, kSize, static_cast<std::uint32_t>(clause.size()));
    set(ref, kResume, 2);
    std::copy(clause.begin(), clause.end(), words_.data() + ref + kHeader);
  }
  // Moves a clause down to `to` and returns the first word after it.
  ClauseRef move(ClauseRef from, ClauseRef to) {
    const std::uint32_t length = kHeader + size(from);
    if (from != to) std::copy_n(words_.data() + from, length, words_.data() + to);
    return to + length;
  }
  ClauseRef end() const { return static_cast<ClauseRef>(words_.size()); }
  void truncate(ClauseRef ref) { words_.resize(ref); }

  std::span<Lit> operator[](ClauseRef ref) { return {words_.data() + ref + kHeader, size(ref)}; }
  Literals operator[](ClauseRef ref) const { return {words_.data() + ref + kHeader, size(ref)}; }
  std::uint32_t size(ClauseRef ref) const { return get(ref, kSize); }

  // Where the last search for a new watch ended; starting there keeps long clauses linear.
  std::uint32_t resume(ClauseRef ref) const { return get(ref, kResume); }
  void set_resume(ClauseRef ref, std::uint32_t position) { set(ref, kResume, position); }

  bool removed(ClauseRef ref) const { return (get(ref, kFlags) & kRemoved) != 0; }
  void set_removed(ClauseRef ref) { set(ref, kFlags, get(ref, kFlags) | kRemoved); }
  bool used(ClauseRef ref) const { return (get(ref, kFlags) & kUsed) != 0; }
  void set_used(ClauseRef ref, bool used) {
    set(ref, kFlags, (get(ref, kFlags) & ~kUsed) | (used ? kUsed : 0));
  }
  // The number of decision levels in a learnt clause when it was learnt.
  std::uint32_t glue(ClauseRef ref) const { return get(ref, kFlags) >> kGlueShift; }
  void set_glue(ClauseRef ref, std::uint32_t glue) { set(ref, kFlags, glue << kGlueShift); }

 private:
  static constexpr std::uint32_t kSize = 0, kResume = 1, kFlags = 2, kHeader = 3;
  static constexpr std::uint32_t kRemoved = 1, kUsed = 2, kGlueShift = 2;

  std::uint32_t get(ClauseRef ref, std::uint32_t field) const { return words_[ref + field].code(); }
  void set(ClauseRef ref, std::uint32_t field, std::uint32_t value) {
    words_[ref + field] = Lit::from_code(value);
  }

  std::vector<Lit> words_;
};

}  // namespace bpe
