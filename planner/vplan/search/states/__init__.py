"""Search the states, for an agent that sees everything."""
