"""Plots, pages, workbooks and terminal tables of a balance."""
