"""How large an exact model may be."""

import wsnsim

MOST_COLUMNS = 250_000
MOST_COVER_ENTRIES = 5_000_000
"""Above these, HiGHS would not even solve the relaxation in its time."""


def fits(network: wsnsim.Network, periods: int) -> bool:
    if _columns(network, periods) > MOST_COLUMNS:
        return False
    return periods * network.point_groups.sensors.nnz <= MOST_COVER_ENTRIES


def check_size(network: wsnsim.Network, periods: int) -> None:
    if not fits(network, periods):
        raise wsnsim.InputError(
            f"the exact model of {network.sensor_count:,} sensors over {periods:,} periods is too large: ilp takes "
            f"{MOST_COLUMNS:,} variables (this has {_columns(network, periods):,} or more) and "
            f"{MOST_COVER_ENTRIES:,} coverage terms. Use --planner colgen."
        )


def _columns(network: wsnsim.Network, periods: int) -> int:
    """Count a model's variables: two for each link and sensor, and one for each point group, in every period."""
    columns = 2 * periods * (len(network.link_node) + network.sensor_count)
    if columns > MOST_COLUMNS:  # That is too many already, and finding the point groups takes time.
        return columns
    return columns + periods * len(network.point_groups.size)
