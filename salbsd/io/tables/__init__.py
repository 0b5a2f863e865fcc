"""Planners' tables: CSV, TSV, xlsx, xls, ods, and rows from Python."""
