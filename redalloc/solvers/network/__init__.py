"""The exact search for one large network or vote, by branch and bound over its members. Start at `search`."""
