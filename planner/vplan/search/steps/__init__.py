"""How many actions a plan takes, and plans that take fewer."""
