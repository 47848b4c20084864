"""Search the beliefs: the sets of states that the agent may be in."""
