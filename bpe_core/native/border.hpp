// Conversions at the border with Python, shared by every package's bindings.
#pragma once

#include <gmpxx.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe::border {

namespace nb = nanobind;

template <class T>
using In = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T>
using Out = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

// Literals, offsets and the number of variables.
using FormulaIn = std::tuple<In<std::int32_t>, In<std::int64_t>, Var>;
using ClausesOut = std::pair<Out<std::int32_t>, Out<std::int64_t>>;
using Ticks = std::optional<std::uint64_t>;

template <class T>
std::span<const T> view(const In<T>& array) {
  return {array.data(), array.size()};
}

// Copies an array that must have one entry per variable.
template <class To, class From>
std::vector<To> per_variable(const In<From>& array, Var num_vars) {
  if (array.size() != num_vars) throw std::invalid_argument("expected one entry per variable");
  std::vector<To> result;
  result.reserve(num_vars);
  for (const From entry : view(array)) result.push_back(static_cast<To>(entry));
  return result;
}

template <class T>
Out<T> to_array(std::vector<T> values) {
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(
      owned, [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  return Out<T>(owned->data(), {owned->size()}, owner);
}

inline Lit to_literal(std::int32_t number, Var num_vars) {
  const Lit lit = Lit::from_dimacs(number);
  if (lit.var() >= num_vars) throw std::invalid_argument("literal out of range");
  return lit;
}

inline std::vector<Lit> to_literals(const In<std::int32_t>& numbers, Var num_vars) {
  std::vector<Lit> result;
  result.reserve(numbers.size());
  for (const std::int32_t number : view(numbers)) result.push_back(to_literal(number, num_vars));
  return result;
}

inline Out<std::int32_t> from_literals(Literals literals) {
  std::vector<std::int32_t> numbers;
  numbers.reserve(literals.size());
  for (const Lit lit : literals) numbers.push_back(lit.dimacs());
  return to_array(std::move(numbers));
}

inline ClauseList to_clauses(const FormulaIn& formula) {
  const auto& [literals, offsets, num_vars] = formula;
  ClauseList clauses(num_vars);
  clauses.reserve(offsets.size(), literals.size());
  std::size_t next = 0;
  for (const std::int64_t end : view(offsets).subspan(1)) {
    if (std::cmp_greater(end, literals.size())) throw std::invalid_argument("offset out of range");
    while (std::cmp_less(next, end)) clauses.push(to_literal(literals.data()[next++], num_vars));
    clauses.close_clause();
  }
  return clauses;
}

inline ClausesOut from_clauses(const ClauseList& clauses) {
  std::vector<std::int32_t> literals;
  std::vector<std::int64_t> offsets{0};
  literals.reserve(clauses.num_literals());
  offsets.reserve(clauses.size() + 1);
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    for (const Lit lit : clauses[index]) literals.push_back(lit.dimacs());
    offsets.push_back(static_cast<std::int64_t>(literals.size()));
  }
  return {to_array(std::move(literals)), to_array(std::move(offsets))};
}

// A thread's first exception allocates the thread's record of exceptions, and glibc ends the
// process if that fails. So the record is made before memory can run out.
inline void prepare_to_throw() {
  [[maybe_unused]] const volatile int active = std::uncaught_exceptions();
}

// Calling back into Python also runs its signal handlers, so Ctrl-C leaves a kernel as an
// exception. The effort may be copied and dropped without the GIL.
inline Effort to_effort(Ticks ticks, const nb::callable& poll) {
  const std::shared_ptr<nb::callable> held(new nb::callable(poll), [](nb::callable* own) {
    const nb::gil_scoped_acquire gil;
    delete own;
  });
  return {ticks.value_or(Effort::kUnlimited), [held] {
            prepare_to_throw();
            const nb::gil_scoped_acquire gil;
            return nb::cast<bool>((*held)());
          }};
}

template <class Work>
auto without_gil(Work work) {
  prepare_to_throw();
  const nb::gil_scoped_release released;
  return work();
}

// Integers cross in hexadecimal, which both sides convert in linear time and at any length.
inline mpz_class to_integer(const nb::int_& number) {
  const auto digits = nb::steal<nb::str>(PyNumber_ToBase(number.ptr(), 16));
  if (!digits.is_valid()) throw nb::python_error();
  return mpz_class(digits.c_str(), 0);
}

inline nb::int_ from_integer(const mpz_class& number) {
  auto result = nb::steal<nb::int_>(PyLong_FromString(number.get_str(16).c_str(), nullptr, 16));
  if (!result.is_valid()) throw nb::python_error();
  return result;
}

}  // namespace bpe::border
