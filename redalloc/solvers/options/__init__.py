"""The options that a search chooses among.

An option is one way to build a subsystem or a block, with its loss, -ln R, and its use of each resource. Start at
`option_sets` for how options are asked for.
"""
