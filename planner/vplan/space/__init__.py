"""The state-space interface between the inputs and the planner."""
