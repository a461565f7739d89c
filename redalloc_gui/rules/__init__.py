"""The panel that edits the rules of whatever is selected."""
