"""Identifies the code of a planner."""

from typing import Literal

from pydantic import BaseModel


class PlannerOrigin(BaseModel, frozen=True):
    """Where a planner came from."""

    kind: Literal["installed", "file", "callable"]
    reference: str
    """The installed name, FILE.py:FUNCTION without its folder, or the callable's name."""
    digest: str
    """Changes with the planner's code, and with all that the code is known to use."""
