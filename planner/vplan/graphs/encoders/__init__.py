"""One encoding a file. Labels such as ``tc:1`` name the equations in the source of the paper:

Rankooh and Rintanen, "Propositional Encodings of Acyclicity and Reachability by using Vertex
Elimination". docs/encodings.md lists where the printed formulas had to be mended.
"""
