"""The most that the PC tools take of each input. docs/formats.md sets them beside real use."""

MEBIBYTE = 1 << 20

FILE_BYTES = 64 * MEBIBYTE  # a picture or a log
TEXT_BYTES = MEBIBYTE
TABLE_BYTES = 4 * MEBIBYTE
LINE_CHARACTERS = 65_536
NESTING = 16  # of tables and lists
LARGEST_NUMBER = 1e9  # in a file that people edit, or an option that takes fractions

PICTURE_PIXELS = 50_000_000
SEEDED_PIXELS = 4_000_000  # growing a region takes about 70 bytes a pixel
SEEDS = 500  # in one frame
FRAMES = 20_000  # in and below one folder
LABELLED_FRAMES = 2000
PAGES = 100
MEASUREMENTS = 2000

MOTION_MS = 600_000
# These two are for all the motions that are read together.
KEYFRAMES = 50_000
TRANSITIONS = 1000
RULES = 1000

MRCLAM_LINES = 1_000_000
PERCEPT_LINES = 250_000
LOG_HOURS = 6
LANDMARKS = 1000
SIGHTINGS = 100  # at one moment

RECORDING_HOURS = 24
CHUNKS = 200_000
CHUNK_BYTES = 16 * MEBIBYTE  # packed or not
CHUNK_MESSAGES = 50_000
