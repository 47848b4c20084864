"""A plan as a file that runs without vplan."""
