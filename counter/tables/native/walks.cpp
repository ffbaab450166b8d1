#include "counter/tables/native/walks.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "counter/native/weights.hpp"
#include "counter/tables/native/kernel.hpp"
#include "counter/tables/native/machine.hpp"

namespace bpe {
namespace {

// `convert(factor, code, numbers)` appends the planes of each lane of that number.
template <class Isa, class Arithmetic, class Convert>
class VectorTables {
 public:
  static constexpr std::size_t kPlanes = Arithmetic::kPlanes;

  VectorTables(const Program& program, const Arithmetic& arithmetic, const Planes& planes,
               Convert convert)
      : model_(program.tree.model()),
        planes_(planes),
        lanes_(planes.lanes),
        convert_(convert),
        kernel_(arithmetic, starts()) {}

  void choose(std::uint32_t factor) {
    const std::size_t own = factor == kNone ? 0 : model_.factors[factor].numbers.size();
    numbers_.clear();
    for (std::uint32_t code = 0; code < FactorTable::kFirstNumber + own; ++code) {
      convert_(factor, code, numbers_);
    }
  }
  void put(std::uint64_t place, std::uint32_t code) {
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      for (std::size_t plane = 0; plane < kPlanes; ++plane) {
        at(place, lane, plane) = numbers_[(code * lanes_) + lane][plane];
      }
    }
  }
  void set_ones(std::uint64_t first, std::uint64_t end, bool keeps_zeros) {
    const double* leading = &at(first, 0, 0);
    const std::size_t length = (end - first) * lanes_;
    for (std::size_t plane = kPlanes; plane-- > 0;) {
      double* entries = &at(first, 0, plane);
      const double zero = Arithmetic::kZero[plane];
      const double one = plane == 0 ? 1 : 0;
      for (std::size_t index = 0; index < length; ++index) {
        entries[index] = keeps_zeros && leading[index] == 0 ? zero : one;
      }
    }
  }
  void multiply(Loops& loops, Effort& effort) { kernel_.run(loops, effort); }

 private:
  double& at(std::uint64_t place, std::size_t lane, std::size_t plane) {
    return planes_.at(place, lane, plane);
  }
  std::array<double*, kPlanes> starts() {
    std::array<double*, kPlanes> all{};
    for (std::size_t plane = 0; plane < kPlanes; ++plane) all[plane] = &at(0, 0, plane);
    return all;
  }

  const Model& model_;
  const Planes& planes_;
  std::size_t lanes_;
  Convert convert_;
  Kernel<Isa, Arithmetic> kernel_;
  std::vector<std::array<double, kPlanes>> numbers_;
};

template <class Arithmetic, class Convert>
Planes vector_walk(const Slice& slice, const Arithmetic& arithmetic, std::size_t lanes,
                   Convert convert, bool is_all_boolean, Effort& effort) {
  Planes planes(slice.program, lanes, Arithmetic::kPlanes);
  on_vector_path(slice.path, [&]<class Isa>(Isa) {
    VectorTables<Isa, Arithmetic, Convert> tables(slice.program, arithmetic, planes, convert);
    Loops loops(slice.program, lanes);
    Machine(slice.program, slice.number, tables, effort).run(loops, is_all_boolean);
  });
  return planes;
}

Residues residues_for(std::span<const std::int64_t> roots) {
  Residues residues;
  for (std::size_t lane = 0; lane < Residues::kMostLanes; ++lane) {
    const auto root = static_cast<double>(roots[lane % roots.size()]);
    residues.moduli[lane] = (root * root) + 1;
    residues.inverses[lane] = 1 / residues.moduli[lane];
    if (residues.moduli[lane] >= 0x1p49 || residues.moduli[lane] < 0x1p48) {
      throw std::invalid_argument("a modulus must have 49 bits");
    }
  }
  return residues;
}

// Without `factors`, every weight is 1 and the result is 0 or 1.
std::vector<double> residue_walk(const Slice& slice, const WholeFactors* factors,
                                 std::span<const std::int64_t> roots, Effort& effort) {
  mpz_class scratch;
  const auto convert = [&](std::uint32_t factor, std::uint32_t code, auto& numbers) {
    if (factors == nullptr || factor == kNone || factors->numbers[factor].empty()) {
      numbers.resize(numbers.size() + roots.size(), {code == FactorTable::kForbidden ? 0.0 : 1.0});
      return;
    }
    const auto& [real, imag] = factors->numbers[factor][code];
    for (const std::int64_t root : roots) {
      const mpz_class& number = sgn(imag) == 0 ? real : (scratch = real + (imag * root));
      numbers.push_back({static_cast<double>(mpz_fdiv_ui(number.get_mpz_t(), (root * root) + 1))});
    }
    effort.spend(roots.size() * (2 + mpz_size(real.get_mpz_t())));
  };
  const Planes planes =
      vector_walk(slice, residues_for(roots), roots.size(), convert, factors == nullptr, effort);
  const double* lanes = &planes.at(slice.program.steps[slice.program.root].place, 0, 0);
  return {lanes, lanes + roots.size()};
}

constexpr double kTicksPerBigStep = 40, kTicksPerLongProduct = 4;

class LongTables {
 public:
  LongTables(const Program& program, const WholeFactors& factors)
      : factors_(factors), entries_(program.entries) {}

  void choose(std::uint32_t factor) {
    const bool has_numbers = factor != kNone && !factors_.numbers[factor].empty();
    numbers_ = has_numbers ? &factors_.numbers[factor] : &zero_and_one_;
  }
  void put(std::uint64_t place, std::uint32_t code) { entries_[place] = (*numbers_)[code].real; }
  void set_ones(std::uint64_t place, std::uint64_t end, bool keeps_zeros) {
    for (; place < end; ++place) entries_[place] = keeps_zeros && sgn(entries_[place]) == 0 ? 0 : 1;
  }
  std::vector<mpz_class> take_entries() { return std::move(entries_); }

  void multiply(Loops& loops, Effort& effort) {
    const auto never = [](std::uint64_t, std::size_t) { return false; };
    loops.run(never, [&](std::span<const Loops::Term> terms, std::uint64_t at, bool is_first) {
      for (std::size_t index = 0; index < loops.block_size(); ++index) {
        mpz_class& sum = entries_[at + index];
        if (is_first) sum = 0;
        for (const auto [left, right] : terms) {
          add_product(sum, entries_[left + loops.within(0)[index]],
                      entries_[right + loops.within(1)[index]]);
        }
        effort.spend(terms.size() * (2 + (mpz_size(sum.get_mpz_t()) / 8)));
        effort.poll_if_due();
      }
    });
  }

 private:
  static bool is_one(const mpz_class& number) {
    return number.get_mpz_t()->_mp_size == 1 && mpz_getlimbn(number.get_mpz_t(), 0) == 1;
  }
  static void add_product(mpz_class& sum, const mpz_class& left, const mpz_class& right) {
    if (sgn(left) == 0 || sgn(right) == 0) return;
    if (is_one(left) || is_one(right)) {
      const mpz_class& term = is_one(left) ? right : left;
      sgn(sum) == 0 ? sum = term : sum += term;
    } else {
      mpz_addmul(sum.get_mpz_t(), left.get_mpz_t(), right.get_mpz_t());
    }
  }

  const WholeFactors& factors_;
  std::vector<mpz_class> entries_;
  const std::vector<Gaussian> zero_and_one_{{0, 0}, {1, 0}};
  const std::vector<Gaussian>* numbers_ = nullptr;
};

}  // namespace

std::optional<WholeFactors> WholeFactors::of(const Model& model, double most_bytes,
                                             Effort& effort) {
  WholeFactors result;
  for (const FactorTable& factor : model.factors) {
    std::vector<Gaussian>& numbers = result.numbers.emplace_back();
    if (factor.numbers.empty()) continue;
    mpz_class common = 1;
    double bytes = 0;
    for (const Ratio& number : factor.numbers) {
      if (mpz_divisible_p(common.get_mpz_t(), number.bottom.get_mpz_t()) == 0) {
        common = lcm(common, number.bottom);
      }
      bytes =
          static_cast<double>(factor.numbers.size() * (64 + (8 * mpz_size(common.get_mpz_t()))));
      if (bytes > most_bytes) return std::nullopt;
    }
    most_bytes -= bytes;
    numbers = {{0, 0}, {common, 0}};
    for (const Ratio& number : factor.numbers) {
      numbers.push_back(number.top);
      numbers.back() *= common / number.bottom;
      effort.spend(40 + mpz_size(common.get_mpz_t()));
      effort.poll_if_due();
    }
  }
  return result;
}

std::vector<double> WholeFactors::bits() const {
  std::vector<double> result;
  mpz_class largest;
  for (const std::vector<Gaussian>& own : numbers) {
    largest = 1;
    for (const auto& [real, imag] : own)
      largest = std::max<mpz_class>(largest, abs(real) + abs(imag));
    long exponent = 0;
    const double mantissa = mpz_get_d_2exp(&exponent, largest.get_mpz_t());
    result.push_back(std::log2(mantissa) + static_cast<double>(exponent));
  }
  return result;
}

FloatEntries float_entries(const Slice& slice, bool is_absolute, Effort& effort) {
  mpz_class scratch;
  mpz_class size;
  const auto convert = [&](std::uint32_t factor, std::uint32_t code, auto& numbers) {
    if (code < FactorTable::kFirstNumber) {
      numbers.push_back(code == FactorTable::kForbidden ? Floats::kZero
                                                        : std::array<double, 3>{1, 0, 0});
      return;
    }
    const auto& [top, bottom] =
        slice.program.tree.model().factors[factor].numbers[code - FactorTable::kFirstNumber];
    if (is_absolute) size = abs(top.real) + abs(top.imag);
    const mpz_class& own = is_absolute ? size : top.real;
    numbers.push_back(sgn(own) == 0 ? Floats::kZero : rounded_quotient(own, bottom, scratch));
    effort.spend(30);
  };
  const Floats floats{slice.program.tree.model().takes_largest};
  return {vector_walk(slice, floats, 1, convert, false, effort)};
}

std::vector<double> float_walk(const Slice& slice, bool is_absolute, Effort& effort) {
  const FloatEntries entries = float_entries(slice, is_absolute, effort);
  const std::uint64_t place = slice.program.steps[slice.program.root].place;
  return {entries.at(place, 0, 0), entries.at(place, 0, 1), entries.at(place, 0, 2)};
}

// Each term of the count passes through every step, so their errors add up.
double float_error(const Program& program) {
  double total = 0;
  for (const Step& step : program.steps) {
    const auto terms = static_cast<double>(step.terms);
    // Rounds of n terms, where (n + 4)^2 <= 137 n for n up to `kMostValues`.
    total += step.has_operands() ? (terms == 1 ? 25 : 137 * terms) : 4;
  }
  return 2 * total * 0x1p-106;  // The 2 is for errors of errors.
}

std::size_t num_lanes(VectorPath path) {
  return on_vector_path(
      path, []<class Isa>(Isa) { return sizeof(typename Isa::Reals) / sizeof(double); });
}

std::vector<std::int64_t> modular_walk(const Slice& slice, const WholeFactors& factors,
                                       std::span<const std::int64_t> roots, Effort& effort) {
  if (roots.size() != 1 && roots.size() != num_lanes(slice.path)) {
    throw std::invalid_argument("expected one root, or one for each lane");
  }
  const std::vector<double> residues = residue_walk(slice, &factors, roots, effort);
  return {residues.begin(), residues.end()};
}

bool has_model(const Slice& slice, Effort& effort) {
  const std::array<std::int64_t, 1> any_root{20'000'000};
  return residue_walk(slice, nullptr, any_root, effort)[0] != 0;
}

std::vector<mpz_class> long_entries(const Slice& slice, const WholeFactors& factors,
                                    Effort& effort) {
  LongTables tables(slice.program, factors);
  Loops loops(slice.program, 1);
  Machine(slice.program, slice.number, tables, effort).run(loops);
  return tables.take_entries();
}

mpz_class big_integer_walk(const Slice& slice, const WholeFactors& factors, Effort& effort) {
  return long_entries(slice, factors, effort)[slice.program.steps[slice.program.root].place];
}

std::array<double, 2> cost_of_big_integer_walk(const Program& program,
                                               const WholeFactors& factors) {
  const std::vector<double> bits = factors.bits();
  std::vector<double> limbs;
  double ticks = 0;
  double bytes = 0;
  double all_bytes = 0;
  for (const Step& step : program.steps) {
    const auto terms = static_cast<double>(step.terms);
    const auto entries = static_cast<double>(step.entries);
    if (!step.has_operands()) {
      const auto factor = step.leaf == kNone ? kNone : program.tree.leaf(step.leaf).factor;
      limbs.push_back(factor == kNone ? 0 : bits[factor] / 64);
      ticks += entries * kTicksPerLongProduct;
      continue;
    }
    const auto [shorter, longer] = std::minmax({limbs[step.left], limbs[step.right]});
    limbs.push_back(step.is_boolean ? 0 : shorter + longer + (std::log2(terms) / 64));
    // Long factors are multiplied in less than quadratic time.
    const double work = longer * std::clamp(6 * std::sqrt(shorter), 1.0, std::max(shorter, 1.0));
    ticks += kTicksPerBigStep + (entries * terms * (kTicksPerLongProduct + (work / kLimbsPerTick)));
    bytes = std::max(bytes, entries * 8 * limbs.back());
    all_bytes += entries * 8 * limbs.back();
  }
  // An entry keeps the memory of the longest number that it has held.
  bytes = program.tree.model().origin ? all_bytes : 8 * bytes;
  return {ticks, bytes + (64 * static_cast<double>(program.entries))};
}

}  // namespace bpe
