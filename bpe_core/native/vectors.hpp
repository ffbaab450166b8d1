// Inner loops written once, and compiled for each width of vector register.
//
// `Isa::call(f)` runs f, with all that it calls inlined, as code for that instruction set. A
// recursion must pass through `call` at every level, or its deeper levels are portable code.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace bpe {

// Mirrors bpe_core.runtime.vectors.PATHS.
enum class VectorPath : std::uint8_t { kPortable, kAvx2, kAvx512 };

// NOLINTBEGIN(misc-no-recursion): the callers bound it.
struct Portable {
  using Vector [[gnu::vector_size(16)]] = std::uint64_t;
  using Reals [[gnu::vector_size(16)]] = double;
  template <class Work>
  [[gnu::noinline, gnu::flatten]] static auto call(Work work) {
    return work();
  }
  // The top bit of each byte, the first byte's lowest.
  static std::uint32_t top_bits(const Vector& bytes) {
    const Vector tops = (bytes & 0x8080808080808080U);
    constexpr std::uint64_t kGather = 0x0002040810204081U;
    return (tops[0] * kGather >> 56U) | (tops[1] * kGather >> 56U << 8U);
  }
  static std::uint32_t sum_of_bytes(const Vector& bytes) {
    constexpr std::uint64_t kEven = 0x00FF00FF00FF00FFU;
    const Vector pairs = (bytes & kEven) + (bytes >> 8U & kEven);
    return (pairs[0] + pairs[1]) * 0x0001000100010001U >> 48U;
  }

  static void raise_to(Reals& x, const Reals& least) { x = x > least ? x : least; }
  // With one rounding or two.
  static void add_product(Reals& sum, const Reals& a, const Reals& b) { sum += a * b; }
  // a * b = product + rest, without any error.
  static void exact_product(const Reals& a, const Reals& b, Reals& product, Reals& rest) {
    product = a * b;
#ifdef __FP_FAST_FMA
    rest = Reals{__builtin_fma(a[0], b[0], -product[0]), __builtin_fma(a[1], b[1], -product[1])};
#else
    // Dekker's way: the products of halves are exact.
    const auto upper = [](const Reals& x) { return (x * 0x8000001p0) - ((x * 0x8000001p0) - x); };
    const Reals a1 = upper(a), b1 = upper(b), a2 = a - a1, b2 = b - b1;
    rest = ((a1 * b1) - product) + (a1 * b2) + (a2 * b1) + (a2 * b2);
#endif
  }
  // Adds a * b without any error, where all are whole and the sum ends below 2^52.
  static void cancel_product(Reals& sum, const Reals& a, const Reals& b) {
    Reals product, rest;
    exact_product(a, b, product, rest);
    sum = sum + product + rest;
  }
  static void repeat(double number, Reals& lanes) { lanes = Reals{number, number}; }
  // Lanes of the vector at `first`. The pattern names the two halves of each.
  static void pick(const double* first, const Vector& pattern, Reals& lanes) {
    lanes = Reals{first[(pattern[0] & 3U) / 2], first[(pattern[1] & 3U) / 2]};
  }
  static void gather(const double* first, const std::uint32_t* at, Reals& lanes) {
    lanes = Reals{first[at[0]], first[at[1]]};
  }
  // At least one lane.
  static void store(const Reals& reals, std::size_t lanes, double* first) {
    first[0] = reals[0];
    if (lanes > 1) first[1] = reals[1];
  }
};

#ifdef __x86_64__
struct Avx2 {
  using Vector [[gnu::vector_size(32)]] = std::uint64_t;
  using Reals [[gnu::vector_size(32)]] = double;
  template <class Work>
  [[gnu::noinline, gnu::flatten, gnu::target("avx2,fma,bmi,bmi2,popcnt")]] static auto call(
      Work work) {
    return work();
  }
  [[gnu::target("avx2")]] static std::uint32_t top_bits(const Vector& bytes) {
    return _mm256_movemask_epi8(reinterpret_cast<__m256i>(bytes));
  }
  [[gnu::target("avx2")]] static std::uint32_t sum_of_bytes(const Vector& bytes) {
    const __m256i sums = _mm256_sad_epu8(reinterpret_cast<__m256i>(bytes), __m256i{});
    const __m128i halves = _mm256_castsi256_si128(sums) + _mm256_extracti128_si256(sums, 1);
    return halves[0] + halves[1];
  }

  [[gnu::target("avx2,fma")]] static void raise_to(Reals& x, const Reals& least) {
    x = _mm256_max_pd(x, least);
  }
  [[gnu::target("avx2,fma")]] static void add_product(Reals& sum, const Reals& a, const Reals& b) {
    sum = _mm256_fmadd_pd(a, b, sum);
  }
  [[gnu::target("avx2,fma")]] static void exact_product(const Reals& a, const Reals& b,
                                                        Reals& product, Reals& rest) {
    product = a * b;
    rest = _mm256_fmsub_pd(a, b, product);
  }
  static void cancel_product(Reals& sum, const Reals& a, const Reals& b) { add_product(sum, a, b); }
  [[gnu::target("avx2,fma")]] static void repeat(double number, Reals& lanes) {
    lanes = _mm256_set1_pd(number);
  }
  [[gnu::target("avx2,fma")]] static void pick(const double* first, const Vector& pattern,
                                               Reals& lanes) {
    const __m256 halves = _mm256_castpd_ps(_mm256_loadu_pd(first));
    lanes = _mm256_castps_pd(_mm256_permutevar8x32_ps(halves, reinterpret_cast<__m256i>(pattern)));
  }
  [[gnu::target("avx2,fma")]] static void gather(const double* first, const std::uint32_t* at,
                                                 Reals& lanes) {
    lanes = Reals{first[at[0]], first[at[1]], first[at[2]], first[at[3]]};
  }
  [[gnu::target("avx2,fma")]] static void store(const Reals& reals, std::size_t lanes,
                                                double* first) {
    if (lanes == 4) return _mm256_storeu_pd(first, reals);
    first[0] = reals[0];
    if (lanes > 1) first[1] = reals[1];
    if (lanes > 2) first[2] = reals[2];
  }
};

struct Avx512 {
  using Vector [[gnu::vector_size(64)]] = std::uint64_t;
  using Reals [[gnu::vector_size(64)]] = double;
  template <class Work>
  [[gnu::noinline, gnu::flatten,
    gnu::target("avx512f,avx512vl,avx2,fma,bmi,bmi2,popcnt")]] static auto
  call(Work work) {
    return work();
  }

  [[gnu::target("avx512f")]] static void raise_to(Reals& x, const Reals& least) {
    x = _mm512_maskz_max_pd(0xFF, x, least);
  }
  [[gnu::target("avx512f")]] static void add_product(Reals& sum, const Reals& a, const Reals& b) {
    sum = _mm512_fmadd_pd(a, b, sum);
  }
  [[gnu::target("avx512f")]] static void exact_product(const Reals& a, const Reals& b,
                                                       Reals& product, Reals& rest) {
    product = a * b;
    rest = _mm512_fmsub_pd(a, b, product);
  }
  static void cancel_product(Reals& sum, const Reals& a, const Reals& b) { add_product(sum, a, b); }
  [[gnu::target("avx512f")]] static void repeat(double number, Reals& lanes) {
    lanes = _mm512_set1_pd(number);
  }
  [[gnu::target("avx512f")]] static void pick(const double* first, const Vector& pattern,
                                              Reals& lanes) {
    const __m512 halves = _mm512_castpd_ps(_mm512_loadu_pd(first));
    lanes = _mm512_castps_pd(
        _mm512_maskz_permutexvar_ps(0xFFFF, reinterpret_cast<__m512i>(pattern), halves));
  }
  [[gnu::target("avx512f")]] static void gather(const double* first, const std::uint32_t* at,
                                                Reals& lanes) {
    lanes = Reals{first[at[0]], first[at[1]], first[at[2]], first[at[3]],
                  first[at[4]], first[at[5]], first[at[6]], first[at[7]]};
  }
  [[gnu::target("avx512f")]] static void store(const Reals& reals, std::size_t lanes,
                                               double* first) {
    _mm512_mask_storeu_pd(first, (1U << lanes) - 1, reals);
  }
};

inline VectorPath widest_vector_path() {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
      !__builtin_cpu_supports("fma"))
    return VectorPath::kPortable;
  return __builtin_cpu_supports("avx512vl") ? VectorPath::kAvx512 : VectorPath::kAvx2;
}
#else
using Avx2 = Portable;
using Avx512 = Portable;

inline VectorPath widest_vector_path() { return VectorPath::kPortable; }
#endif
// NOLINTEND(misc-no-recursion)

// Calls `work` with the instruction set of that path, or of the widest that the processor has.
template <class Work>
auto on_vector_path(VectorPath path, Work work) {
  static const VectorPath widest = widest_vector_path();
  if (path > widest) path = widest;
  if (path == VectorPath::kAvx512) return work(Avx512());
  return path == VectorPath::kAvx2 ? work(Avx2()) : work(Portable());
}

}  // namespace bpe
