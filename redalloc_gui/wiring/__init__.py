"""The diagram as an editor: selecting in it, and linking the members of a network."""
