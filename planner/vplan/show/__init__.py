"""Plans and results for people: text, simulation and pictures."""
