"""What stands around the table of tasks: settings, and tables of arcs and setups."""
