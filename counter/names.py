"""The choices that users have about counting. Loads nothing, so the command line can list them."""

ENGINES = ("auto", "components", "tables", "dual", "chrono", "cubes", "d2c")
# The engines that cover the models with disjoint cubes, and so can list them.
CUBE_ENGINES = ("dual", "chrono", "cubes")
# The engines that follow a calculus, and so can name each rule that they apply.
TRACING_ENGINES = ("dual", "chrono")
# In rising strength.
ENTAILMENTS = ("syntactic", "polynomial", "sat", "forall-exists")
