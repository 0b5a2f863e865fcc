"""`salbsd app`: a local server, and the page on which a planner balances a line by hand and with the solver."""
