"""Markov models: Cassandra's .pomdp, Storm's .drn and the PRISM language, on one state space."""
