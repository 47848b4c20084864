"""A controller as the searches hold it, before its entries become rules."""

Entry = tuple[int, int]
"""A memory state and an observation."""

Table = dict[Entry, tuple[str, int]]
"""A controller: the action, or stop, and the next memory for each entry."""
