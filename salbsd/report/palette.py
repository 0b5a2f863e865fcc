"""The reports' colours. Those that must be told apart differ in lightness too, for colour-blind readers and print."""

# Text and backgrounds
INK = "#1c2733"
MUTED = "#5b6875"
RULE = "#d9dee4"  # grid lines and borders
PAPER = "#ffffff"

# The parts of a worker's cycle
TASK = "#bcd8f0"
RESTRICTED = "#77aadd"  # a task with a restriction
EXIT = "#bfe3cf"  # a task on a U's exit leg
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

# Curves and arrows
LINE = "#004488"
BOUND = "#b96a00"
ARC = "#7f8b97"

# The models' colours are from Paul Tol's "muted", with a grey, and the stations' are his "light".
MODELS = ("#117733", "#ddcc77", "#882255", "#44aa99", "#555555", "#cc6677")
STATIONS = ("#77aadd", "#eedd88", "#ee8866", "#99ddff", "#44bb99", "#ffaabb", "#bbcc33", "#dddddd")

# For the methods that a plot compares: Paul Tol's "vibrant".
METHODS = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee", "#ee3377", "#555555")
