"""Strategies that find a plan or prove that there is none. `planner` chooses among them."""
