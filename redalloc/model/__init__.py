"""The problem as the user states it, the checks on it, and the edits to its structure.

Start at `problem`. `checks` turns one into the complete form in `checked`, which is what the mathematics takes.
`structure`, `wiring` and `diagram` read its blocks; `regroup`, `restructure`, `rearrange`, `rewire` and `splice` edit
them.
"""
