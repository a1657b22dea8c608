"""Every random stream. Each has a number of its own, so no two share a bit under one seed.

What chooses variables or engines takes PROBE_SEED, and never the user's.
"""

PROBE_SEED = 0

# A hash is numbered by its round, from 0. The others are:
FIRST_BOUNDING_CELL = 2**60  # and upwards, the hashes for bounds
FIRST_CELL = 2**61  # and upwards, those of the sequential method
COLUMN_COINS = 2**62  # a sample's unconstrained variables
FIRST_SOURCE = COLUMN_COINS + 1  # and upwards, a stream for each source of samples
LISTING = 2**63  # the hash of a listing, which uses no row
DRAWS = 2**63 + 1  # Monte Carlo's
WAITING_TIME = 2**63 + 2  # of its stopping rule
BOUNDING_DRAWS = 2**63 + 3
NEW_SEEDS = 2**63 + 4  # for a sampler that starts again without the models that it has drawn
TERM_ORDER = 2**63 + 5  # of a DNF, for Karp and Luby's draws
FIRST_SPARE_TRIAL = 2**63 + 2**62  # and upwards, the hashes that further cores climb
SHARED_PILOT = 2**64 - 3
PILOT = 2**64 - 2
TRIAL = 2**64 - 1
