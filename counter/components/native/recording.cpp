// The steps of the component search that only a recording takes.
#include "counter/components/native/search.hpp"

namespace bpe {

void ComponentSearch::start_recording() {
  recorder_ = std::make_unique<DnnfRecorder>(num_vars(), small_.limits().variables == 0);
  small_.record_in(recorder_->dnnf());
  recorder_->open_branch();
}

void ComponentSearch::start_logging() {
  logbook_ = std::make_unique<Logbook>(propagator_);
  analysis_.report_to(*logbook_);
}

// Hidden literals, whether implied or pure, leave the projection as it is, and so leave no trace.
void ComponentSearch::record_outside(std::span<const Var> outside) {
  for (const Var var : outside) {
    if (roles_[var] != Role::kSupport) continue;
    if (propagator_.assigned(var)) {
      recorder_->add_literal(Lit(var, propagator_.is_true(Lit(var, true))));
    } else {
      recorder_->add_free(var);
    }
  }
}

bool ComponentSearch::record_cached(const Component& part) {
  all_.as_real() = 1;
  if (!shared_->cache().multiply_by_cached(part.key, all_)) return false;
  if (part.has_support) recorder_->add_node(static_cast<Factor>(all_.real().get_ui()));
  return true;
}

// Like a search, this waits for the other parts' models, so that no cached node is taken back.
void ComponentSearch::record_clause(const Component& part) {
  std::vector<Lit> shown;
  for (const Lit lit : splitter_.only_clause(part)) {
    if (!propagator_.is_false(lit) && roles_[lit.var()] == Role::kSupport) shown.push_back(lit);
  }
  const bool has_hidden = shown.size() < part.variables.size();
  record_node(part, recorder_->clause_node(shown, has_hidden));
}

void ComponentSearch::record_node(const Component& component, Factor node) {
  all_.as_real() = node;
  shared_->cache().store(component.key, all_);
  recorder_->add_node(node);
}

}  // namespace bpe
