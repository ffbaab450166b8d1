#include "bpe_core/native/weight_rows.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <memory>

namespace bpe {
namespace {

// With leading zeros a longer word may still be a literal, or be too long for one.
constexpr std::size_t kLongestLiteral = 11;

bool is_blank(char c) { return c == ' ' || c == '\t'; }

// Removes the first word from the text, and the blanks after it.
std::string_view take_word(std::string_view& text) {
  const auto* const end = std::ranges::find_if(text, is_blank);
  const std::string_view word(text.begin(), end);
  text = {std::find_if_not(end, text.end(), is_blank), text.end()};
  return word;
}

// 0 if the word is none.
std::int64_t literal_in(std::string_view word) {
  if (word.size() > kLongestLiteral) return 0;
  std::int64_t literal = 0;
  const char* const end = std::to_address(word.end());
  return std::from_chars(std::to_address(word.begin()), end, literal).ptr == end ? literal : 0;
}

std::int64_t rank_of(std::int64_t literal) {
  return (2 * std::abs(literal)) + (literal < 0 ? 1 : 0);
}

}  // namespace

bool WeightRows::scan(std::uint64_t line, std::string_view text, const CodeOf& code_of) {
  if (words_.empty()) return false;
  for (const std::string& word : words_) {
    if (take_word(text) != word) return false;
  }
  const std::int64_t literal = literal_in(take_word(text));
  if (literal == 0) return false;
  key_ = text;
  auto known = code_by_text_.find(key_);
  if (known == code_by_text_.end()) known = code_by_text_.emplace(key_, code_of(text)).first;
  if (known->second < 0 || add(line, literal, known->second) != 0) return false;
  ++num_scanned_;
  return true;
}

std::uint64_t WeightRows::add(std::uint64_t line, std::int64_t literal, std::int32_t code) {
  const bool ascends = literals_.empty() || rank_of(literals_.back()) < rank_of(literal);
  if (!ascends || !row_by_literal_.empty()) {
    for (std::size_t row = row_by_literal_.size(); row < literals_.size(); ++row) {
      row_by_literal_.emplace(literals_[row], row);
    }
    if (const auto found = row_by_literal_.find(literal); found != row_by_literal_.end()) {
      return codes_[found->second] == code ? 0 : lines_[found->second];
    }
  }
  literals_.push_back(literal);
  codes_.push_back(code);
  lines_.push_back(line);
  return 0;
}

}  // namespace bpe
