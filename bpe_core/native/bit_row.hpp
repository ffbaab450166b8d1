// A parity as a set of columns. It holds only the words from its first column to its last.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace bpe {

class BitRow {
 public:
  static constexpr std::uint32_t kNoColumn = std::numeric_limits<std::uint32_t>::max();

  bool is_odd = false;

  std::size_t num_words() const { return words_.size(); }

  void flip(std::uint32_t column) {
    cover(column / 64, (column / 64) + 1);
    words_[(column / 64) - first_] ^= std::uint64_t{1} << (column % 64);
  }

  void add(const BitRow& other) {
    cover(other.first_, other.end());
    std::uint64_t* own = words_.data() + (other.first_ - first_);
    std::ranges::transform(other.words_, std::span(own, other.words_.size()), own, std::bit_xor());
    is_odd = is_odd != other.is_odd;
    while (!words_.empty() && words_.back() == 0) words_.pop_back();
    const auto used = std::ranges::find_if(words_, [](std::uint64_t word) { return word != 0; });
    first_ += used - words_.begin();
    words_.erase(words_.begin(), used);
  }

  // Its least column from `from` on that the mask has too.
  std::uint32_t next_in(const std::vector<std::uint64_t>& mask, std::uint32_t from = 0) const {
    for (std::size_t at = std::max<std::size_t>(first_, from / 64); at < end(); ++at) {
      std::uint64_t word = words_[at - first_] & mask[at];
      if (at == from / 64) word &= ~std::uint64_t{0} << (from % 64);
      if (word != 0) return (64 * at) + std::countr_zero(word);
    }
    return kNoColumn;
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t at = first_; at < end(); ++at) {
      for (std::uint64_t word = words_[at - first_]; word != 0; word &= word - 1)
        visit((64 * at) + std::countr_zero(word));
    }
  }

 private:
  std::size_t end() const { return first_ + words_.size(); }
  void cover(std::size_t first, std::size_t last) {
    if (words_.empty()) first_ = first;
    if (first < first_) words_.insert(words_.begin(), first_ - first, 0);
    first_ = std::min(first_, first);
    if (last > end()) words_.resize(last - first_);
  }

  std::size_t first_ = 0;
  std::vector<std::uint64_t> words_;
};

}  // namespace bpe
