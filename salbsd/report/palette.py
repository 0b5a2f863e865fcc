"""The reports' colours. Those that must be told apart differ in lightness too, for colour-blind readers and print."""

INK, MUTED, RULE, PAPER = "#1c2733", "#5b6875", "#d9dee4", "#ffffff"
TASK, RESTRICTED, IDLE = "#bcd8f0", "#77aadd", "#f0f2f4"
FORWARD, BACKWARD, FAULT = "#ee9933", "#4d3a82", "#cc3311"
WAIT, OVER, OVER_WASH, FAULT_WASH = "#ddaacc", "#8a5200", "#fdefcd", "#fbdfd9"
MODELS = ("#117733", "#ddcc77", "#882255", "#44aa99", "#555555", "#cc6677")  # from Paul Tol's "muted", and a grey
MOVED, NEW = "#f7e9a0", "#7fd4bb"
EXIT, AWAITED = "#bfe3cf", "#882255"
LINE, BOUND, ARC = "#004488", "#b96a00", "#7f8b97"
STATIONS = (
    "#77aadd",
    "#eedd88",
    "#ee8866",
    "#99ddff",
    "#44bb99",
    "#ffaabb",
    "#bbcc33",
    "#dddddd",
)  # Paul Tol's "light"
