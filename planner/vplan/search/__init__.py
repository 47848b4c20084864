"""Strategies that find a plan or prove that there is none, by what they search.

`controllers` has the SAT formula over the policy graph, and is the place to start reading.
`beliefs` and `states` serve where the formula cannot scale. `planner` says which runs when.
"""
