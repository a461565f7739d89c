"""Turns a problem into options: the reliability mathematics lives here."""
