"""How blocks arrange the subsystems: their hierarchy, their wiring, and its binary decision diagram."""
