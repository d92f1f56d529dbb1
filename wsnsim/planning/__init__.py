"""The plug-in contract, the registry and what runs a planner.

These are the only plug-ins that wsnsim knows by name, each for the part that it plays.
"""

DEFAULT_PLANNER = "colgen"
FALLBACK_PLANNER = "greedy"
"""Re-plans for a plan that names no planner. It is the quickest, and a run may re-plan many times."""
BASELINE_PLANNER = "all-on"
"""Keeps every sensor on until it dies. Reports show it beside a plan."""
