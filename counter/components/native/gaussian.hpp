// Gaussian integers, in which the search counts, and weights that are such.
//
// Without complex weights every imaginary part is 0. It then takes no memory, and costs one test.
#pragma once

#include <gmpxx.h>

#include <cstddef>
#include <utility>

#include "counter/native/weights.hpp"

namespace bpe {

class Gaussian {
 public:
  const mpz_class& real() const { return real_; }
  const mpz_class& imag() const { return imag_; }
  bool is_real() const { return sgn(imag_) == 0; }
  std::size_t limbs() const { return mpz_size(real_.get_mpz_t()) + mpz_size(imag_.get_mpz_t()); }

  // Drops the imaginary part, and gives the real one to be written.
  mpz_class& as_real() {
    if (!is_real()) imag_ = 0;
    return real_;
  }

  void add(const Gaussian& other) {
    real_ += other.real_;
    if (!other.is_real()) imag_ += other.imag_;
  }
  void subtract(const Gaussian& other) {
    real_ -= other.real_;
    if (!other.is_real()) imag_ -= other.imag_;
  }
  // For a function that multiplies its argument by a real number.
  template <class Multiply>
  void scale(Multiply multiply) {
    multiply(real_);
    if (!is_real()) multiply(imag_);
  }
  void multiply(mpz_srcptr real) {
    scale([&](mpz_class& part) { mpz_mul(part.get_mpz_t(), part.get_mpz_t(), real); });
  }
  void multiply(mpz_srcptr real, mpz_srcptr imag) {
    mpz_class old_imag_term;
    mpz_mul(old_imag_term.get_mpz_t(), imag_.get_mpz_t(), imag);
    mpz_mul(imag_.get_mpz_t(), imag_.get_mpz_t(), real);
    mpz_addmul(imag_.get_mpz_t(), real_.get_mpz_t(), imag);
    mpz_mul(real_.get_mpz_t(), real_.get_mpz_t(), real);
    real_ -= old_imag_term;
  }
  void multiply(const Gaussian& other) {
    if (other.is_real()) {
      multiply(other.real_.get_mpz_t());
    } else {
      multiply(other.real_.get_mpz_t(), other.imag_.get_mpz_t());
    }
  }

 private:
  mpz_class real_;
  mpz_class imag_;
};

class GaussianWeights {
 public:
  // There are no imaginary parts at all if each is 0.
  GaussianWeights(Weights real, Weights imag) : real_(std::move(real)), imag_(std::move(imag)) {}

  const Weights& real() const { return real_; }
  bool is_complex() const { return !imag_.empty(); }
  bool is_complex(Var var) const {
    return is_complex() && (imag_.of(Lit(var, false)) != 0 || imag_.of(Lit(var, true)) != 0);
  }
  bool plain(Var var) const { return real_.plain(var) && !is_complex(var); }

  void multiply_by_literal(Gaussian& product, Lit lit) const {
    if (is_complex() && imag_.of(lit) != 0) {
      product.multiply(real_.of(lit).get_mpz_t(), imag_.of(lit).get_mpz_t());
    } else {
      product.scale([&](mpz_class& part) { real_.multiply_by_literal(part, lit); });
    }
  }
  void multiply_by_free(Gaussian& product, Var var) const {
    if (is_complex() && imag_.sum(var) != 0) {
      product.multiply(real_.sum(var).get_mpz_t(), imag_.sum(var).get_mpz_t());
    } else {
      product.scale([&](mpz_class& part) { real_.multiply_by_free(part, var); });
    }
  }

 private:
  Weights real_;
  Weights imag_;
};

}  // namespace bpe
