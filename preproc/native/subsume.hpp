// Backward subsumption and self-subsuming resolution (Een and Biere, SAT 2005).
// Both keep the formula equivalent.
#pragma once

#include <vector>

#include "preproc/native/editable_formula.hpp"
#include "preproc/native/literal_set.hpp"

namespace bpe {

class Subsumer {
 public:
  explicit Subsumer(EditableFormula& formula)
      : formula_(formula), literals_(formula.propagator().num_vars()) {}

  // Removes or shortens what the clauses of `queue` subsume, then what the shortened ones do.
  void run(std::vector<ClauseRef>& queue);

 private:
  void apply(ClauseRef ref, std::vector<ClauseRef>& queue);

  EditableFormula& formula_;
  LiteralSet literals_;
  std::vector<ClauseRef> targets_;
};

ClauseList subsume(const ClauseList& clauses, Effort& effort);

}  // namespace bpe
