#include "bpe_core/native/dimacs_scanner.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace bpe {
namespace {

// Enough of a bad word to recognise it in a message.
constexpr std::ptrdiff_t kQuotedBytes = 40;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace

// Returns the end of the literal at `next`, or null if there is none.
inline const char* DimacsScanner::scan_literal(const char* next, const char* end) {
  const bool negative = *next == '-';
  if (negative || *next == '+') ++next;
  const char* const digits = next;
  std::int64_t number = 0;
  for (; next != end && is_digit(*next); ++next) {
    number = (10 * number) + (*next - '0');
    if (number > num_vars_) return nullptr;
  }
  if (next == digits || (next != end && !is_space(*next))) return nullptr;
  if (number != 0) {
    literals_.push_back(static_cast<std::int32_t>(negative ? -number : number));
  } else if (negative) {
    return nullptr;
  } else {
    close_clause();
  }
  clause_line_ = line_;
  return next;
}

std::optional<DimacsScanner::BadWord> DimacsScanner::scan(std::string_view text,
                                                          const OtherLine& other_line) {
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
    if (const char* after = scan_literal(next, end)) {
      next = after;
      at_line_start_ = false;
      continue;
    }
    const char* const word_end = std::find_if(next, end, is_space);
    const bool numeric = is_digit(*next) || *next == '-' || *next == '+';
    const bool trailing_comment = word_end == next + 1 && *next == 'c' && !clause_open();
    if (numeric || !(at_line_start_ || trailing_comment)) {
      return BadWord{line_, std::string(next, next + std::min(word_end - next, kQuotedBytes))};
    }
    const char* const line_end = std::find_if(word_end, end, is_line_end);
    other_line(line_, std::string_view(next, line_end));
    next = line_end;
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
