import gc
import os

from hypothesis import HealthCheck, settings

# REDALLOC_EXAMPLES=5000 turns the quick, seeded property tests into a long random hunt.
_examples = os.environ.get("REDALLOC_EXAMPLES")
settings.register_profile(
    "redalloc",
    max_examples=int(_examples or 120),
    derandomize=not _examples,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("redalloc")


def pytest_collection_finish():
    """What has been imported and collected stays for the whole run, so the garbage collector need not walk it again."""
    gc.freeze()
