"""The table of tasks as a grid: its headings, which rows are tasks, and cells that hold ids or times."""
