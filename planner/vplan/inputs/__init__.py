"""Readers that turn PDDL, Python, unified-planning and .pomdp into a state space."""
