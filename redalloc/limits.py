"""The stated limits. Input past one is refused by name."""

MAX_SUBSYSTEMS = 20_000
MAX_BLOCKS = 20_000
MAX_LEVELS = 20
MAX_NETWORK_MEMBERS = 32
MAX_RESOURCES = 20
MAX_COMPONENTS = 50
MAX_UNITS = 100_000
MAX_LISTED_USES = 1000
MAX_CHOICES = 24  # Votes, or test intervals, for one subsystem to choose from.
MAX_CHANNELS = 16
MAX_LOAD_LEVELS = 100_000
MAX_CAPACITY_SUMS = 10_000  # The different totals below its demand that one subsystem's units can add up to.
MAX_ERROR_FACTOR = 10_000
MAX_FILE_BYTES = 50_000_000
MAX_DIGITS = 40
MAX_TABLE_ROWS = 200_000
MAX_TABLE_CELLS = 3_000_000

# The options of one search may take this many numbers, about 130 MB. A search needs up to five times that.
MAX_OPTION_CELLS = 16_000_000

# The decision diagram of one network or vote may have this many nodes, and take this many steps to find.
MAX_DIAGRAM_NODES = 250_000
MAX_DIAGRAM_WORK = 8_000_000

# The most spares of one subsystem for which the Markov chain is solved, in the long run and over a mission.
MAX_LONG_RUN_SPARES = 2000
MAX_MISSION_SPARES = 150

# Once every subsystem fails less often than this, more units are pointless whatever the budget.
NEGLIGIBLE = 1e-100
