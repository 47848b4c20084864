"""Sets of states as binary decision diagrams (BDDs). Importing a module here loads oxidd."""
