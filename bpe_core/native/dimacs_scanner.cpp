#include "bpe_core/native/dimacs_scanner.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstring>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {
namespace {

// Enough of a bad word to recognise it in a message.
constexpr std::ptrdiff_t kQuotedBytes = 40;

constexpr std::size_t kMostRoomAhead = std::size_t{1} << 22U;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_numeric(char c) { return is_digit(c) || c == '-' || c == '+'; }
bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_relation(char c) { return c == '<' || c == '>' || c == '='; }

// Whether the line holds a relation before any comment.
bool is_bound(const char* next, const char* end) {
  const char* const stop =
      std::find_if(next, end, [](char c) { return is_relation(c) || is_line_end(c) || c == 'c'; });
  return stop != end && is_relation(*stop);
}

// Page faults, not digits, are most of the cost of a large file, so grow seldom and on huge pages.
template <class Item>
void make_room(std::vector<Item>& items, std::size_t more) {
  if (items.size() + more > items.capacity()) reserve_huge(items, (3 * items.size()) + more);
}

// Reads the first digits, up to eight, of at least eight bytes in one word: a loop over them would
// mispredict its end at every literal. Returns how many there were.
int read_digits_at_once(const char* text, std::int64_t& number) {
  if constexpr (std::endian::native != std::endian::little) return 0;
  constexpr std::uint64_t kBytes = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  word ^= '0' * kBytes;
  // A carry can only come out of a byte that is no digit, and so changes later bytes alone.
  const int digits = std::countr_zero((word | (word + (0x76 * kBytes))) & (0x80 * kBytes)) / 8;
  if (digits == 0) return 0;
  word <<= static_cast<unsigned>(64 - (8 * digits));
  word = ((word * 10) + (word >> 8U)) & 0x00FF00FF00FF00FFU;
  word = ((word * 100) + (word >> 16U)) & 0x0000FFFF0000FFFFU;
  number = static_cast<std::int64_t>(((word * 10000) + (word >> 32U)) & 0xFFFFFFFFU);
  return digits;
}

}  // namespace

// Returns what follows the literal at `next` and one blank, or null if there is none.
inline const char* DimacsScanner::scan_literal(const char* next, const char* end) {
  const bool negative = *next == '-';
  next += static_cast<int>(negative) + static_cast<int>(*next == '+');
  const char* const digits = next;
  std::int64_t number = 0;
  if (end - next >= 8) next += read_digits_at_once(next, number);
  for (; next != end && is_digit(*next) && number <= num_vars_; ++next) {
    number = (10 * number) + (*next - '0');
  }
  if (number > num_vars_ || next == digits || (next != end && !is_space(*next))) return nullptr;
  if (number != 0) {
    literals_.push_back(static_cast<std::int32_t>(negative ? -number : number));
  } else if (negative) {
    return nullptr;
  } else {
    close_clause();
  }
  clause_line_ = line_;
  return next != end && *next == ' ' ? next + 1 : next;
}

bool DimacsScanner::starts_parity(const char* next, const char* end) const {
  if ((*next != 'x' && *next != 'X') || num_vars_ < 0 || clause_open()) return false;
  return next + 1 == end || is_space(next[1]) || is_numeric(next[1]);
}

// Hands over the rest of the line, and returns its end.
const char* DimacsScanner::pass_line(const char* next, const char* end,
                                     const OtherLine& other_line) const {
  const char* const line_end = std::find_if(next, end, is_line_end);
  other_line(line_, std::string_view(next, line_end));
  return line_end;
}

std::optional<DimacsScanner::BadWord> DimacsScanner::scan(std::string_view text,
                                                          const OtherLine& other_line) {
  make_room(literals_, std::min(text.size(), kMostRoomAhead) / 2);
  make_room(offsets_, std::min(text.size(), kMostRoomAhead) / 2);
  const char* next = text.data();
  const char* const end = next + text.size();
  while (next != end) {
    if (is_space(*next)) {
      const char c = *next++;
      if (c == '\n' || (c == '\r' && (next == end || *next != '\n'))) {
        ++line_;
        at_line_start_ = true;
      }
      continue;
    }
    if (allows_bounds_ && at_line_start_ && is_bound(next, end)) {
      next = pass_line(next, end, other_line);
      continue;
    }
    if (const char* after = scan_literal(next, end)) {
      next = after;
      at_line_start_ = false;
      continue;
    }
    if (starts_parity(next, end)) {
      parities_.push_back(static_cast<std::int64_t>(num_clauses()));
      clause_line_ = line_;
      at_line_start_ = false;
      ++next;
      continue;
    }
    const char* const word_end = std::find_if(next, end, is_space);
    const bool trailing_comment = word_end == next + 1 && *next == 'c' && !clause_open();
    if (is_numeric(*next) || !(at_line_start_ || trailing_comment)) {
      return BadWord{line_, std::string(next, next + std::min(word_end - next, kQuotedBytes))};
    }
    next = pass_line(next, end, other_line);
  }
  return std::nullopt;
}

void print_clauses(const std::int32_t* literals, const std::int64_t* offsets, std::size_t clauses,
                   std::string& text) {
  std::array<char, 16> digits{};
  for (std::size_t clause = 0; clause < clauses; ++clause) {
    for (std::int64_t index = offsets[clause]; index < offsets[clause + 1]; ++index) {
      char* end = std::to_chars(digits.data(), &digits.back(), literals[index]).ptr;
      *end++ = ' ';
      text.append(digits.data(), end);
    }
    text += "0\n";
  }
}

}  // namespace bpe
