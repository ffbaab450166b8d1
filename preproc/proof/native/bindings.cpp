// Reads the lines of a search's record, and hands them to the replay.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <charconv>
#include <string_view>

#include "preproc/proof/native/replay.hpp"

namespace checker {
namespace {

namespace nb = nanobind;

Literal to_literal(std::int64_t number, std::size_t num_variables) {
  const auto last = static_cast<std::int64_t>(num_variables);
  require(number != 0 && -last <= number && number <= last, "there is no such variable");
  return number > 0 ? (2 * number) - 2 : -(2 * number) - 1;
}

class Reader {
 public:
  Reader(Replay replay, std::uint64_t line) : replay_(std::move(replay)), line_(line) {}

  // The text does not end inside a line.
  void read(std::string_view text) {
    while (!text.empty()) {
      const std::size_t end = std::min(text.find('\n'), text.size());
      ++line_;
      read_line(text.substr(0, end));
      text.remove_prefix(std::min(end + 1, text.size()));
    }
  }

  std::uint64_t line() const { return line_; }
  std::optional<Result> result() const { return has_ended_ ? replay_.result() : std::nullopt; }

 private:
  static std::string_view take_word(std::string_view& rest) {
    const auto is_blank = [](char letter) {
      return letter == ' ' || letter == '\t' || letter == '\r';
    };
    const auto* first = std::ranges::find_if_not(rest, is_blank);
    const auto* end = std::find_if(first, rest.end(), is_blank);
    rest = {end, rest.end()};
    return {first, end};
  }

  void read_numbers(std::string_view rest) {
    numbers_.clear();
    for (std::string_view word; (word = take_word(rest)) != "0";) {
      const auto [end, error] = std::from_chars(word.begin(), word.end(), numbers_.emplace_back());
      require(error == std::errc() && end == word.end(), "expected numbers and a closing 0");
    }
    require(take_word(rest).empty(), "the line goes on after its closing 0");
  }

  void read_line(std::string_view rest) {
    const std::string_view rule = take_word(rest);
    if (rule.empty() || rule == "c") return;
    require(!has_ended_, "nothing may follow the line 'end'");
    has_ended_ = rule == "end";
    require(has_ended_ == replay_.result().has_value(),
            "'end' must come just after the last branch");
    if (has_ended_ || rule == "e" || rule == "x") {
      require(take_word(rest).empty(), "this step takes no numbers");
      if (!has_ended_) rule == "e" ? replay_.end_with_models() : replay_.end_refuted();
      return;
    }
    require(rule.size() == 1, "this is no step of a search");
    read_numbers(rest);
    if (rule == "d") {
      for (const std::int64_t number : numbers_) replay_.forget_lemma(number);
      return;
    }
    Clause literals;
    for (const auto number : numbers_)
      literals.push_back(to_literal(number, replay_.num_variables()));
    apply(rule[0], literals);
  }

  void apply(char rule, const Clause& literals) {
    if (rule == 'l') return replay_.add_lemma(literals);
    if (rule == 'w') return replay_.take_witness(literals);
    if (rule == 'b' && literals.size() == 1) return replay_.decide(literals[0]);
    require(rule == 'i' || rule == 'p', "this is no step of a search");
    for (const Literal literal : literals) {
      rule == 'i' ? replay_.imply(literal) : replay_.take_pure(literal);
    }
  }

  Replay replay_;
  std::uint64_t line_;
  std::vector<std::int64_t> numbers_;
  bool has_ended_ = false;
};

// Whether it is counted, whether it is defined, and its weights in hexadecimal.
using VariableIn = std::tuple<bool, bool, std::string, std::string>;

void make_reader(Reader* self, const std::vector<std::vector<std::int64_t>>& rows,
                 const std::vector<VariableIn>& given, std::uint64_t line,
                 const nb::callable& poll) {
  std::vector<Variable> variables;
  variables.reserve(given.size());
  for (const auto& [is_counted, is_defined, if_true, if_false] : given) {
    variables.push_back({is_counted, is_defined, mpz_class(if_true, 16), mpz_class(if_false, 16)});
  }
  std::vector<Clause> clauses(rows.size());
  for (std::size_t at = 0; at < rows.size(); ++at) {
    for (const auto number : rows[at]) clauses[at].push_back(to_literal(number, given.size()));
  }
  new (self) Reader(Replay(std::move(clauses), std::move(variables), [poll] { poll(); }), line);
}

}  // namespace

void bind_reader(nb::module_& module) {
  const nb::exception<Refusal> refusal(module, "RefusalError");
  nb::class_<Reader>(module, "Reader")
      .def("__init__", make_reader)
      .def("read",
           [](Reader& self, const nb::bytes& text) { self.read({text.c_str(), text.size()}); })
      .def_prop_ro("line", &Reader::line)
      .def_prop_ro("result", [](const Reader& self) -> std::optional<std::pair<std::string, bool>> {
        const std::optional<Result> result = self.result();
        if (!result) return std::nullopt;
        return std::pair(result->count.get_str(16), result->has_model);
      });
}

}  // namespace checker

NB_MODULE(_native, module) { checker::bind_reader(module); }
