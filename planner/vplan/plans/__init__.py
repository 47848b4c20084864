"""Plans: the object, its file, short rules from a table, and the validator."""
