"""The charts. Each lays itself out as a `chart.Chart`, which `svg` writes for a page and `figures` draws in matplotlib.

Only `figures` imports matplotlib, which takes longer than all the rest of a small line's report.
"""
