// A product of mostly short factors. A call of GMP costs more than the arithmetic on a few limbs,
// so factors gather in a machine word for as long as they fit.
#pragma once

#include <gmpxx.h>

namespace bpe::small {

class Product {
 public:
  // The two numbers are scratch, and keep their memory from one product to the next.
  Product(mpz_class& scratch, mpz_class& spare) : long_(scratch), spare_(spare) {}

  void multiply(mpz_srcptr factor) {
    if (factor->_mp_size != 1) {
      multiply_by_long(factor);
      return;
    }
    const mp_limb_t word = *factor->_mp_d;
    mp_limb_t both = 0;
    if (__builtin_mul_overflow(short_, word, &both)) {
      flush();
      both = word;
    }
    short_ = both;
  }

  // Adds it, times a last factor.
  void add_to(mpz_class& total, mpz_srcptr factor) {
    if (!is_long_) {
      mpz_addmul_ui(total.get_mpz_t(), factor, short_);
      return;
    }
    flush();
    mpz_addmul(total.get_mpz_t(), factor, long_.get_mpz_t());
  }

 private:
  void flush() {
    if (!is_long_) {
      long_ = short_;
    } else if (short_ != 1) {
      long_ *= short_;
    }
    is_long_ = true;
    short_ = 1;
  }

  void multiply_by_long(mpz_srcptr factor) {
    if (is_long_) {
      mpz_mul(spare_.get_mpz_t(), long_.get_mpz_t(), factor);
      long_.swap(spare_);
    } else {
      mpz_mul_ui(long_.get_mpz_t(), factor, short_);
      is_long_ = true;
      short_ = 1;
    }
  }

  // The product is `short_`, times `long_` if that is in use.
  mp_limb_t short_ = 1;
  bool is_long_ = false;
  mpz_class& long_;
  mpz_class& spare_;
};

}  // namespace bpe::small
