"""Bounds on input, far above real use, so that a damaged file is refused and not obeyed."""

MAX_VARIABLES = 10**8
MAX_LITERALS = 10**9
MAX_TEXT_BYTES = 16 * 2**30  # after decompression
MAX_LINE_BYTES = 2**28
MAX_DIGITS = 10**7  # of one number
MAX_EXPONENT = 10**5  # of a decimal number
MAX_SHIFT = 10**8  # k in a multiplier 2**k
MAX_NESTING = 10**7  # brackets and operators of a formula that are open at once
MAX_PARITY_VARIABLES = 5 * 10**6  # of one XOR line; each takes four clauses
MAX_AIGER_INDEX = 2**31 - 1  # the M of an AIGER header
MAX_MODEL_BYTES = 2**28  # of the text of a feature model, a risk model or a network
MAX_XML_DEPTH = 10**4
MAX_STATES = 10**6  # of all nodes of a network
MAX_CELLS = 2 * 10**7  # of all its tables
MAX_COMMON_CAUSES = 10**5  # events that one common-cause group stands for
# A small archive can unpack to endless blanks or comments, so these are bounded by what the file
# has held so far: each is allowed beyond a generous share for every variable and literal.
MAX_IDLE_BYTES = 2**28
MAX_IDLE_LINES = 2 * 10**6
MAX_UNLISTED_CACHET = 10**6  # variables that get a Cachet file's default weight
