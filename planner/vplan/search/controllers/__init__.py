"""Search the controllers with k memory states, as the models of a SAT formula."""
