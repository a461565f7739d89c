"""Scenarios: named sets of changes to a base problem."""
