"""Work that runs off the main thread."""
