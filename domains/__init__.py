"""The five families of the paper, as plug-ins. docs/families.md describes them."""
