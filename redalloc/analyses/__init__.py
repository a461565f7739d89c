"""The questions that follow a result: what more would buy, what the data decide, and how one's own design fares.

`answer` gathers a solve and what follows it, for the window and the report.
"""
