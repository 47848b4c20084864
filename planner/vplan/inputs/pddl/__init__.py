"""PDDL: text → lists (syntax) → schemas (domain, instance) → a ground task (grounder)."""
