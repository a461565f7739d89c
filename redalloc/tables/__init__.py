"""Parts lists as spreadsheets hold them: reading them as people save them, and writing them.

`table` runs the three stages of reading, each of which imports only from those before it: `cells`, `meaning` and
`problem`. `export` is the way out, and `update` lays a table over a project.
"""
