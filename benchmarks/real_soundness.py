"""Compare `solve` and `rebalance` with a brute force on seeded small lines of every kind, and try planted lines.

    python benchmarks/real_soundness.py --lines 3000 --planted 400

A search has 2 s, and must end with the brute force's answer and a proof. It prints each fault with its seed, then a
Markdown table. The exit status is 1 if there is a fault.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from planted_real_lines import planted_bounds
from real_line_checks import KINDS, fewest, shortest
from rebalancing_checks import fewest_moves, within_moves

SECONDS = 2


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=3000)
    parser.add_argument("--planted", type=int, default=400, help="lines of 20 to 200 tasks")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args = parser.parse_args()

    checks = {
        check.__name__: (partial(check, time_limit=SECONDS), args.lines)
        for check in (fewest, shortest, fewest_moves, within_moves)
    }
    rows = []
    for name, (check, count) in (checks | {"planted": (planted_bounds, args.planted)}).items():
        faults = 0
        for seed in range(args.first, args.first + count):
            try:
                check(seed)
            except Exception as error:
                faults += 1
                print(f"FAULT seed {seed}, {name}, {'+'.join(KINDS[seed % len(KINDS)])}: {error!r:.300}", flush=True)
        rows.append((name.replace("_", " "), count, faults))
    print("| Check | Lines | Wrong answers |\n| --- | ---: | ---: |")
    for name, count, faults in rows:
        print(f"| {name} | {count:,} | {faults} |")
    return int(any(faults for *_, faults in rows))


if __name__ == "__main__":
    sys.exit(main())
