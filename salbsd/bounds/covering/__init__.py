"""The set-covering bound: column generation estimates weights, and exact pricing confirms them.

Give each task a weight such that no load weighs more than a capacity. Every balance shares all the tasks out among its
stations, so it has at least the total weight over the capacity. The best such weights are the duals of the linear
programme that covers each task with fractions of loads. The bound takes two steps, and only the second must be right.

1. `column_generation` estimates the weights, in floating point. It solves the programme over the loads that it knows
   (`master`), and looks for more that the duals make too heavy (`_pricing`).
2. `_exact_pricing` proves, in integers, that no load at all is too heavy. It prunes with `_walks`.

`salbsd.solver.jobs.covering` runs the two, and reports what the weights prove.
"""
