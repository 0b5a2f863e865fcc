"""The reports' colours. Those that must be told apart differ in lightness too, for colour-blind readers and print."""

# Text and backgrounds
INK = "#1c2733"
MUTED = "#5b6875"
RULE = "#d9dee4"  # grid lines and borders
PAPER = "#ffffff"

# The parts of a worker's cycle
TASK = "#bcd8f0"
RESTRICTED = "#77aadd"  # a task with a restriction
EXIT = "#8cc9a8"  # a task on a U's exit leg
MOVED = "#f7e9a0"  # a task that a rebalancing moves
NEW = "#7fd4bb"  # a task that today's balance lacks
FORWARD = "#ee9933"  # a forward setup
BACKWARD = "#4d3a82"  # a backward setup
WAIT = "#ddaacc"
AWAITED = "#882255"  # the arrow from the task that is waited for
IDLE = "#f0f2f4"

# Warnings, each with a pale background
OVER = "#8a5200"  # one model runs over the cycle time, which is allowed
OVER_WASH = "#fdefcd"
FAULT = "#cc3311"  # a rule is broken
FAULT_WASH = "#fbdfd9"

# Tasks by a column, each as (colour, is it hatched). All are light enough for black text. Those with the same hatching
# are at least 8 apart in CIE lightness, so that they differ in grey and for every kind of colour blindness.
GROUPS = (
    ("#9ccbee", False),
    ("#f3e183", False),
    ("#ee8866", False),
    ("#9580c4", False),
    ("#7cc7b2", True),
    ("#d68aa8", True),
    ("#d5dd8e", True),
    ("#7d868f", True),
)
NO_GROUP = ("#f8f9fa", False)
VALUE_CLASSES = (("#7cc7b2", False), ("#f3e183", False), ("#e07b57", True))  # value-adding, necessary and waste
STAYS, HAS_MOVED = ("#dbe6f1", False), ("#ee8866", False)
PLAIN_FORWARD = "#66707c"  # a forward setup, among tasks that have colours of their own

# Curves and arrows
LINE = "#004488"
BOUND = "#b96a00"
ARC = "#7f8b97"

# The models' colours follow Paul Tol's "muted", spread in lightness, and the stations' are his "light".
MODELS = ("#117733", "#ddcc77", "#5c1338", "#4bb0a0", "#4d4d4d", "#cc6677")
STATIONS = ("#77aadd", "#eedd88", "#ee8866", "#99ddff", "#44bb99", "#ffaabb", "#bbcc33", "#dddddd")

# For the methods that a plot compares: Paul Tol's "vibrant".
METHODS = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee", "#ee3377", "#555555")
