"""Has a planner compile its kernels once on each machine, before the workers all need them at the same moment."""

from contextlib import ExitStack, suppress

import platformdirs

from wsnsim.planning.make_plan import plan
from wsnsim.running.notices import held_notices
from wsnsim.study.execution.job import Job, scenario_from
from wsnsim.study.store.locks import exclusive

LONGEST_COMPILE_SECONDS = 180
SEARCH_SECONDS = 0.5
# Kernels compile when first called, so the search must get through all its phases, which it does soon on this.
TOY = b"""periods = 3
field = { width = 2, height = 2 }
sensors = { count = 5, seed = 1, battery_mah = 100 }
"""


def warm_up(job: Job | None = None) -> None:
    """With no job, only import. What goes wrong here will go wrong in the run too, and be recorded there."""
    if job is None:
        return
    _, variant, _, conditions = job.spec
    with suppress(Exception), held_notices(), ExitStack() as stack:  # Its notices would be about the toy.
        # A machine of a cluster may have several Dask workers, which know nothing of each other.
        with suppress(OSError):
            cache = platformdirs.user_cache_path("wsnsim", ensure_exists=True)
            stack.enter_context(exclusive(cache / "warm-up.lock", LONGEST_COMPILE_SECONDS))
        toy, planner = scenario_from(TOY, ".toml"), variant.source.reference
        plan(toy, planner, params=variant.params, objective=conditions.objective, time_limit=SEARCH_SECONDS)
