"""Solve some lines and check each certificate with `salbsd.verify`: the verdicts and their CPU time, as Markdown.

    python benchmarks/certificates.py "$SALBSD_INSTANCES"/SBF1-*/*.alb --every 25

A refuted certificate is a fault in salbsd, and ends the run.
"""

import argparse
import time
from pathlib import Path
from statistics import median

import salbsd
from salbsd.verify import Verdict, verify


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file in sorted order")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve (default: 10)")
    parser.add_argument("--check-limit", type=float, default=60, help="seconds for each check (default: 60)")
    arguments = parser.parse_args()

    paths, confirmed, undecided = sorted(arguments.files)[:: arguments.every], [], []
    for path in paths:
        result = salbsd.solve(salbsd.read(path), arguments.time_limit, random_state=0, smooth=False)
        if result.certificate is None:
            continue
        started = time.process_time()
        answer = verify(result.certificate, arguments.check_limit)
        if answer.verdict is Verdict.REFUTED:
            raise SystemExit(f"{path}: {answer}")
        (confirmed if answer else undecided).append((time.process_time() - started, path))

    seconds = [each for each, _ in confirmed] or [float("nan")]
    counts = len(paths), len(confirmed) + len(undecided), len(confirmed), len(undecided)
    print("| Lines | With a certificate | Confirmed | Undecided | Median to confirm | Longest |")
    print("|" + " ---: |" * 6)
    print(f"| {' | '.join(map(str, counts))} | {median(seconds):.3f} s | {max(seconds):.2f} s |")
    for _, path in undecided:
        print(f"\nUndecided: `{path.parent.name}/{path.stem}`")


if __name__ == "__main__":
    main()
