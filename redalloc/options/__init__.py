"""The reliability mathematics: turns a problem into options for the search, and works out a design's figures.

An option is one way to build a subsystem or a block, with its loss, -ln R, and its use of each resource. Start at
`system` for the problem as arrays, `formulas` for the losses, and `offers` for how options are asked for.
"""
