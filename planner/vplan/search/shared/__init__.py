"""What the searches share: their interface, their context, and tools for games."""
