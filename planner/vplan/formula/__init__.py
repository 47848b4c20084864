"""The SAT formula over the policy graph."""
