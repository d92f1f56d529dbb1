"""The scenario files that `wsnsim init` writes: a general one with comments, or one for a file of positions."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from wsnsim.io.messages import as_toml

STARTER = """\
# A wsnsim scenario. Units are metres, hours, mA and mAh; paths are relative to this file.
# Check it with `wsnsim inspect`, then plan and simulate it with `wsnsim run`.
format = 1

periods = 7                 # how many to plan
period_hours = 1.0
coverage_target = 1.0       # the share of coverable points that a period needs to count as alive

# Leave this out for one sink mid-field. A sink can also be { lat = 46.78, lon = -117.08 },
# or { id = "0" } to make a listed node the sink.
sinks = [{ x = 5.0, y = 5.0 }]

[field]                     # leave this out for the bounding box of the nodes
width = 10.0                # from (0, 0)
height = 10.0
# Instead of width and height:
# polygon = [[0, 0], [10, 0], [10, 6], [4, 10], [0, 10]]
# holes = [[[2, 2], [4, 2], [3, 4]]]
# Or an outline from a map:
# file = "site.geojson"
# feature = "North field"   # which area, if the file has several
# walls = [[[5, 0], [5, 4]]]   # lines that block sensing and links; or a GeoJSON file

[demand]                    # the points to be covered
spacing = 1.0               # a grid over the field
# file = "targets.csv"      # instead of spacing
# at_sensors = true         # instead of spacing: every sensor should report
# degree = 2                # how many active sensors must sense a point

[sensors]
count = 100                 # placed at random in the field
seed = 1
# Instead of count and seed: CSV, TSV, text, xlsx, JSON, GeoJSON, GPX, KML, Cooja or ns-2.
# file = "nodes.csv"
# columns = { id = "mac", x = 2, y = 3 }   # by name or number, if they are not recognised
# units = "ft"                             # or crs = "EPSG:32611"
sensing_radius = 3.0        # the file may give sensing_radius and battery_mah per sensor
radio_radius = 2.0          # the longest link, at full power
# battery_mah = 400.0       # 400 in the profile "paper", 2000 in a mote's; or battery_j, in joules
# field_of_view = 90        # degrees about the file's column heading, for cameras
# sensing_table = "senses.csv"   # rows of sensor,point instead of the sensing radius

[energy]
profile = "paper"           # the values below; a mote: "micaz", "telosb", "nrf52840" or "cc2650"; or "first-order"
# activation_mah = 10.0     # to wake up
# maintenance_ma = 30.0     # while awake
# reception_ma = 10.0       # for each sensor relayed
# transmit_duty = 0.5       # times the transmit level's current, for each source sent
# sleep_ma = 0.0
# aggregation = true        # a relay merges all that it receives into one stream
# For another mote, take a mote's profile and give its data sheet's sleep_ma and:
# radio_receive_ma = 18.8
# radio_transmit_ma = 17.4
# processor_ma = 12.0       # whenever the radio is on
# sensing_ma = 0.0          # the sensor board's mean current

[radio]
path_loss_exponent = 2.4    # sets how far the lower transmit levels reach
shadowing_db = 0.0          # packet engine only
link_margin_db = 0.0        # packet engine only: the signal to spare at a level's range, against shadowing
# levels = [{ dbm = -10, ma = 11.0 }, { dbm = 5, ma = 24.0 }]   # a radio other than the CC2420
# wall_loss_db = 5.0        # what a wall takes; without this, it blocks a link
# link_table = "links.csv"  # rows of from,to,delivery instead of the radio radius
# routing = false           # coverage alone matters

# [links]                   # how to read link_table, where a message asks; [sensing] does so for sensing_table
# columns = { from = "src", to = "dst", delivery = "pdr" }
# repeats = "mean"          # for a link that is listed several times

[traffic]
packets_per_period = 60     # per source, for the packet engine and the motes' profiles
# interval_s = 600          # instead: the seconds between a source's reports

[mac]
# check_interval_ms = 125   # a mote's radio sleeps, and samples the channel this often; 0 listens always
"""
_SITE_HEADER = """\
# A wsnsim scenario for your site. Units are metres, hours, mA and mAh; paths are relative to this file.
# Replace each guess with your own figure. `wsnsim init` with no positions lists the other keys.
format = 1

"""


class Guess(NamedTuple):
    value: object
    reason: str


def site_starter(positions: Path, keys: Mapping[str, object], guesses: Mapping[str, Guess], target: Path) -> str:
    """The text of a scenario for a file of positions, to be saved as `target`. Each guessed key gets its reason."""
    # Imported late, so that the general starter is written without loading NumPy.
    from wsnsim.io.scenario.overrides import PATH_KEYS, apply_overrides

    def line(key: str, value: object) -> str:
        if key in PATH_KEYS and isinstance(value, str) and Path(value).is_absolute():
            value = _relative(value, target.absolute().parent)
        name = key.rpartition(".")[2]
        comment = f"  # guessed: {guesses[key].reason}" if key in guesses else ""
        return f"{name} = {as_toml(value)}{comment}\n"

    table: dict[str, Any] = {"sensors": {"file": str(positions.absolute())}}
    apply_overrides(table, keys)
    sections = {name: value for name, value in table.items() if isinstance(value, dict)}
    lines = [line(key, value) for key, value in table.items() if key not in sections]
    for name, section in sections.items():
        lines.append(f"\n[{name}]\n")
        lines += [line(f"{name}.{key}", value) for key, value in section.items()]
    return _SITE_HEADER + "".join(lines)


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return path
