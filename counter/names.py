"""The choices that users have about counting. Loads nothing, so the command line can list them."""

ENGINES = ("auto", "components", "tables", "dual", "chrono")
# The engines that cover the models with disjoint cubes, and so can list them.
CUBE_ENGINES = ("dual", "chrono")
# In rising strength.
ENTAILMENTS = ("syntactic", "polynomial", "sat", "forall-exists")
