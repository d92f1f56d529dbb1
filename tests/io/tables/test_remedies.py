"""Every message of the readers that offers a key: each offer is followed as it is printed, and must give its result."""

import ast
import re
import tomllib
from typing import NamedTuple

import pytest
import shapely
from support import ROOT
from table_cases import DELIVERIES, LINK_RECORDS, LINK_ROWS, Book, Layers, Variables, fact, load

from wsnsim import InputError

pytestmark = pytest.mark.usefixtures("in_a_folder")

SENSORS, DEMAND = "sensors.file", "demand.file"
LINKS, SENSING = "radio.link_table", "sensors.sensing_table"
WALLS, FIELD = "field.walls", "field.file"
RIGHT_LINKS = {"deliveries": DELIVERIES}
AS_LOSSES = {"deliveries": {link: round(1 - share, 9) for link, share in DELIVERIES.items()}}
PERFECT = {"deliveries": dict.fromkeys(DELIVERIES, 1)}
FIRST = [["id", "x", "y"], ["a", 0, 0], ["b", 5, 12]]
SECOND = [["id", "x", "y"], ["p", 1, 4], ["q", 2, 1]]
NODES = [{"id": name, "x": 3 * name, "y": name} for name in range(3)]
NODE_0_IS_THE_SINK = {"sinks": [{"id": "0"}]}
ON_THE_GLOBE = [[8.0001, 47.0001], [8.0004, 47.0002]]
EDGES = "".join(
    f"<edge><source>{link[0]}</source><dest><radio>{link[2]}</radio><ratio>{share}</ratio></dest></edge>"
    for link, share in DELIVERIES.items()
)
MOTES = "".join(f"<mote><interface_config><x>{k}</x><y>{k}</y><id>{k}</id></interface_config></mote>" for k in range(3))
COOJA = f"<simconf><simulation><radiomedium>{EDGES}</radiomedium>{MOTES}</simulation></simconf>"
LEACH = [{"xd": 9 * k, "yd": k, "type": "N", "E": 10.8} for k in range(3)] + [{"xd": 7, "yd": 7, "type": [], "E": []}]


class Case(NamedTuple):
    says: str
    """Words of the error or the notice."""
    key: str
    content: object
    results: list
    """The facts that each of its offers gives, in their order."""
    keys: dict = {}  # noqa: RUF012
    own_offers: tuple = ()
    """What a user would write, where the message names a key but cannot know its value."""


def geometry(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


def with_column(heading, rows, *cells):
    lines = [f"{row},{cell}" for row, cell in zip(rows.split(), cells, strict=True)]
    return "\n".join([heading, *lines])


POSITION_CASES = [
    Case("is blank", SENSORS, "id,x,y,year,note\na,4,6,1,ok\nc,,,2,not placed yet\n", [{"ids": "a"}]),
    Case("repeats the id", SENSORS, "id,x,y\na,1,2\na,3,4\n", [{"ids": "1 2"}]),
    Case("first column is taken", SENSORS, "Kennung,x,y\na,1,2\nb,3,4\n", [{"ids": "1 2"}]),
    Case("cannot tell", SENSORS, "p,q,r\na,1,2\n", [{"ids": "a", "xy": [[1, 2]]}]),
    Case("could each be x", SENSORS, "x,X,y\n1,2,3\n", [{"xy": [[1, 3]]}, {"xy": [[2, 3]]}]),
    Case("is taken as x", SENSORS, "xd,pos x,y\n1,2,3\n", [{"xy": [[2, 3]]}]),
    Case("x and y are used", SENSORS, "x,y,lat,lon\n1,2,46.1,8.1\n", [{"on_globe": True}]),
    Case("list links", SENSORS, "0 1 9\n1 0 8\n0 2 5\n", [{"xy": [[1, 9], [0, 8], [2, 5]]}]),
    Case("would be x", SENSORS, "a 0 1 2\nb 0 5 4\n", [{"xy": [[1, 2], [5, 4]]}, {"xy": [[0, 1], [0, 5]]}]),
    Case("taken as", SENSORS, "5 1 2\n9 3 4\n7 7 7\n", [{"ids": "1 2 3"}], own_offers=({"sensors.columns.id": False},)),
    Case("column is read as", SENSORS, "x,1,3,2\ny,2,5,4\n", [{"ids": "x y"}]),
    Case("row is read as", SENSORS, "1.5 3.5 2.5\n2.5 5.5 4.5\n", [{"ids": "1 2 3"}]),
    Case(
        "4 rows of 6",
        SENSORS,
        "1 2 3 4 5 6\n" + "7 1 8 2 9 3\n5 9 5 7 1 2\n9 9 9 9 9 9\n",
        [{"ids": "1 2 3 4 5 6"}, {"ids": "1 7 5 9"}],
    ),
    Case("numbers of the columns", SENSORS, "0,1\n2.5,3.5\n", [{"xy": [[0, 1], [2.5, 3.5]]}]),
    Case("only numbers the columns", SENSORS, "0,1\n2,3\n", [{"xy": [[2, 3]]}]),
    Case("is shorter", SENSORS, "9 9\n1 1 2\n2 3 4\n3 5 7\n", [{"ids": "1 2 3"}]),
    Case("group thousands", SENSORS, "x\ty\n1,234\t2,000\n", [{"xy": [[1234, 2000]]}]),
    Case(
        "decimals or thousands",
        SENSORS,
        "x\ty\n1,234\t2\n",
        [{"xy": [[1234, 2]]}],
        own_offers=({"sensors.decimal": "."},),
    ),
    Case("known unit", SENSORS, "x (px),y (px)\n100,200\n", [{"xy": [[1, 2]]}], own_offers=({"sensors.units": "cm"},)),
    Case(
        "not Unicode",
        SENSORS,
        "id,x,y\nŁódź,1,2\n".encode("cp1250"),
        [{"ids": "Łódź"}],
        own_offers=({"sensors.encoding": "cp1250"},),
    ),
    Case(
        "but are read as metres",
        SENSORS,
        "x,y\n8.0001,47.0001\n8.0004,47.0002\n",
        [{"on_globe": True}, {"on_globe": False}],
    ),
    Case("no header says", SENSORS, "47.0001 8.0001\n47.0002 8.0004\n", [{"on_globe": True}, {"on_globe": False}]),
    Case("as longitude and", SENSORS, "POINT (8.0001 47.0001)\nPOINT (8.0004 47.0002)\n", [{"on_globe": False}]),
    Case(
        "are in degrees",
        SENSORS,
        "lat,lon,p,q\n47,8,1,2\n",
        [{"xy": [[1, 2]]}],
        {"sensors.units": "m"},
        ({"sensors.columns": {"x": "p", "y": "q"}},),
    ),
    Case(
        "not a known coordinate",
        SENSORS,
        "x,y\n8,47\n",
        [{"on_globe": True}],
        {"sensors.crs": "nowhere"},
        ({"sensors.crs": "EPSG:4326"},),
    ),
    Case("past the limit of 450", SENSORS, geometry("MultiPoint", [[2, 41], [12, 48]]), [{"xy": [[2, 41], [12, 48]]}]),
    Case("of one site", SENSORS, geometry("MultiPoint", [[2, 410], [12, 480]]), [{"xy": [[2, 410], [12, 480]]}]),
    Case("sheet 'A' is read", SENSORS, Book(A=FIRST, B=SECOND), [{"ids": "p q"}]),
    Case("could each be sensors.file", SENSORS, {"old": FIRST, "new": SECOND}, [{"ids": "a b"}]),
    Case(
        "could each be demand.file",
        DEMAND,
        Book(A=FIRST, B=SECOND),
        [{"points": [[1, 4], [2, 1]]}],
        {SENSORS: "table.xlsx"},
    ),
]
COLUMN_CASES = [
    Case(
        "'E' is ignored",
        SENSORS,
        LEACH,
        [{"batteries": [1, 1, 1, 0.046296]}, {"batteries": [10.8] * 3 + [0.046296]}],
        {"energy.profile": "first-order"},
    ),
    Case("only a position", SENSORS, LEACH, [{"ids": "1 2 3", "sinks": "4"}]),
    Case("both in mAh and", SENSORS, "x,y,battery,battery (J)\n1,2,7,10.8\n", [{"batteries": [7]}, {"batteries": [1]}]),
    Case("has no effect", SENSORS, "x,y,battery\n1,2,7\n", [{"batteries": [5]}], {"sensors.battery_mah": 5}),
    Case("'radius' is ignored", SENSORS, "x,y,radius\n1,2,7\n", [{"radii": [7]}]),
    Case("'azimuth' is ignored", SENSORS, "x,y,azimuth\n1,2,7\n", [{"sensing": "sectors of 90°"}]),
    Case("as the sinks", SENSORS, "id,x,y,type\na,0,0,sink\nb,1,2,mote\n", [{"ids": "a b"}]),
    Case(
        "taken as the sinks",
        SENSORS,
        "id,x,y\nsink1,0,0\nb,1,2\n",
        [{"ids": "sink1"}],
        own_offers=({"sinks": [{"id": "b"}]},),
    ),
    Case("'priority' is ignored", DEMAND, "x,y,priority\n1,2,7\n3,4,2\n", [{"weights": [7, 2]}]),
    Case("sorts the rows", SENSORS, "id,x,y,active\na,0,0,yes\nb,1,2,no\nc,3,1,\n", [{"ids": "a"}]),
    Case(
        "sorts the rows",
        SENSORS,
        "id,x,y,type\n1,0,0,sensor\n3,2,2,target\n4,3,3,sink\n",
        [{"ids": "1", "sinks": "4"}, {"points": [[2, 2]]}],
    ),
    Case(
        "sorts the rows",
        SENSORS,
        "id,x,y,is_target\n1,0,0,0\n2,2,2,1\n3,3,3,1\n",
        [{"ids": "1"}, {"points": [[2, 2], [3, 3]]}],
    ),
    Case("sorts the rows", DEMAND, "x,y,kind\n0,0,sensor\n1,1,sensor\n2,2,POI\n", [{"points": [[2, 2]]}]),
    Case("sorts the rows", LINKS, with_column("src,dst,pdr,up", LINK_ROWS + "2,0,1", 1, 1, 1, 1, 0), [RIGHT_LINKS]),
    Case("'edges' is not used", SENSORS, {"nodes": NODES, "edges": LINK_RECORDS}, [RIGHT_LINKS], NODE_0_IS_THE_SINK),
    Case("4 edges is not used", SENSORS, COOJA, [RIGHT_LINKS], NODE_0_IS_THE_SINK),
    Case(
        "'Targets' is not used",
        SENSORS,
        Book(Targets=SECOND, Motes=FIRST),
        [{"ids": "a b", "points": [[1, 4], [2, 1]]}],
    ),
    Case(
        "'neighbours' is not used",
        SENSORS,
        "id,x,y,neighbours\n0,0,0,1\n1,4,1,0 2\n2,2,5,1\n",
        [PERFECT],
        NODE_0_IS_THE_SINK,
    ),
]
LINK_CASES = [
    Case("'pdr' is taken", LINKS, with_column("src,dst,pdr,quality", LINK_ROWS, 1, 1, 1, 1), [PERFECT]),
    Case(
        "could each be delivery", LINKS, with_column("src,dst,pdr,prr", LINK_ROWS, 1, 1, 1, 1), [RIGHT_LINKS, PERFECT]
    ),
    Case("is named delivery", LINKS, f"src,dst,weight\n{LINK_ROWS}", [RIGHT_LINKS, AS_LOSSES, PERFECT]),
    Case("is named delivery", LINKS, f"a,b,distance\n{LINK_ROWS}", [PERFECT]),
    Case("'Quote' is taken", LINKS, f"von,nach,Quote\n{LINK_ROWS}", [AS_LOSSES]),
    Case("To swap them", LINKS, "p,q,pdr\n0,1,0.9\n1,0,0.8\n1,2,0.7\n2,1,0.6\n", [RIGHT_LINKS]),
    Case("no deliveries", LINKS, "1 0\n0 1\n2 1\n1 2\n", [PERFECT | {"notices": 0}]),
    Case("cannot tell which", LINKS, "n,p,q,pdr\n0,1,0,0.9\n1,0,1,0.8\n2,2,1,0.7\n3,1,2,0.6\n", [RIGHT_LINKS]),
    Case("out of 100", LINKS, "src,dst,pdr\n1,0,90\n0,1,80\n2,1,70\n1,2,60\n", [RIGHT_LINKS]),
    Case("out of 255", LINKS, "src,dst,tq\n1,0,255\n0,1,204\n", [{"deliveries": {"1>0": 1, "0>1": 0.8}}]),
    Case("another value", LINKS, f"src,dst,pdr\n{LINK_ROWS}1,0,1\n1,0,0.8\n", [RIGHT_LINKS]),
    Case("such ids", LINKS, f"src,dst,pdr\n{LINK_ROWS}7,0,1\n", [RIGHT_LINKS]),
    Case(
        "one direction",
        LINKS,
        "a,b,pdr,pdr back\n1,0,0.9,0.8\n",
        [{"deliveries": {"1>0": 0.9, "0>1": 0.8}}, {"deliveries": {"1>0": 0.9, "0>1": 0.9}}],
    ),
    Case(
        "could each be radio",
        LINKS,
        Variables(A=[[0, 0.6, 0.9], [0.7, 0, 0], [0.8, 0, 0]], B=[[1] * 3] * 3),
        [RIGHT_LINKS],
    ),
]
SENSING_CASES = [
    Case(
        "one point or several",
        SENSING,
        'sensor,target\n1,"p,q"\n2,q\n',
        [{"sensed": "1-p 1-q 2-q"}, {"sensed": "1-p,q 2-q"}],
    ),
    Case(
        "one point or several",
        SENSING,
        "sensor,target\n1,p q\n2,q r\n",
        [{"sensed": "1-p 1-q 2-q 2-r"}, {"sensed": "1-p q 2-q r"}],
    ),
    Case("one pair to a row", SENSING, "sensor,target\n1,p,q\n2,q\n", [{"sensed": "1-p 1-q 2-q"}]),
    Case(
        "more than pairs",
        SENSING,
        "1 p q\n2 q r\n3 r\n",
        [{"sensed": "1-p 1-q 2-q 2-r 3-r"}, {"sensed": "1-p 2-q 3-r"}],
    ),
    Case("is 0 in some rows", SENSING, "sensor,target,ok\n1,p,1\n1,q,0\n", [{"sensed": "1-p"}, {"sensed": "1-p 1-q"}]),
    Case("every row counts", SENSING, "sensor,target,metres\n1,p,7\n", [{"sensed": "1-p", "notices": 0}]),
    Case("another value", SENSING, "sensor,target,covered\n1,p,0\n1,p,1\n", [{"sensed": "1-p"}]),
    Case(
        "take no mean",
        SENSING,
        "sensor,target,covered\n1,p,0\n1,p,1\n",
        [{"sensed": "1-p"}],
        {"sensing.repeats": "mean"},
    ),
    Case("To swap them", SENSING, "1 2\n3 2\n", [{"sensed": "2-1 2-3"}]),
    Case(
        "columns fit the sensors",
        SENSING,
        ",1,2,3\n1,1,1,0\n2,0,0,1\n",
        [{"sensed": "1-1 2-1 3-2"}, {"sensed": "1-1 1-2 2-3"}],
    ),
    Case("each row of the matrix", SENSING, "1 1 0\n0 0 1\n0 0 0\n", [{"sensed": "1-1 2-1 3-2"}]),
    Case("or pairs with a flag", SENSING, "1 1 0\n2 1 1\n", [{"sensed": "1-1 2-1 2-2"}, {"sensed": "2-1"}]),
]
WALL = [[4, 0], [4, 5]]
TRIANGLE = [[0, 0], [9, 0], [0, 9], [0, 0]]
POINT = [shapely.Point(1, 2)]
PLOT = shapely.Polygon(TRIANGLE)
IN_FEET = {SENSORS: [["x (ft)", "y (ft)"], [0, 0], [100, 100]]}
MAP_CASES = [
    Case("it has the layers", SENSORS, Layers(old=POINT, new=POINT * 2), [{"ids": "1"}]),
    Case(
        "layer 'plot' is read",
        FIELD,
        Layers(plot=[PLOT], mixed=[shapely.GeometryCollection([shapely.box(0, 0, 5, 8)])]),
        [{"area": 40}],
        {},
        ({"field.layer": "mixed"},),
    ),
    Case("unlike the sensors", DEMAND, "x,y\n10,20\n", [{"points": [[3.048, 6.096]]}], IN_FEET),
    Case(
        "unlike the sensors",
        WALLS,
        geometry("LineString", [[10, 0], [10, 20]]),
        [{"walls": [[[3.048, 0], [3.048, 6.096]]]}],
        IN_FEET,
    ),
    Case("too thin", SENSORS, "x,y\n1,1\n5,1\n", [{"area": 12}], own_offers=({"field": {"width": 6, "height": 2}},)),
    Case(
        "needs a field",
        SENSING,
        "1 p\n",
        [{"area": 12}],
        {"radio.routing": True},
        ({"field": {"width": 6, "height": 2}},),
    ),
    Case(
        "Every wall is outside", WALLS, geometry("LineString", [[400, 0], [400, 500]]), [{"walls": [WALL], "area": 800}]
    ),
    Case("far more than", WALLS, geometry("LineString", [[0, 0], [9000, 0]]), [{"walls": [[[0, 0], [9, 0]]]}]),
    Case(
        "Every wall is outside",
        WALLS,
        geometry("LineString", [[400, 0], [400, 500]]),
        [{"walls": [WALL], "area": 40.5}],
        {"field.polygon": TRIANGLE},
    ),
    Case("is on the globe", WALLS, geometry("LineString", ON_THE_GLOBE), [{"walls": [ON_THE_GLOBE]}]),
    Case(
        "no coordinate system",
        FIELD,
        "POLYGON ((8.001 47.001, 8.002 47.001, 8.001 47.002, 8.001 47.001))",
        [{"on_globe": False}],
        {"demand.at_sensors": True},
    ),
    Case(
        "2 areas",
        FIELD,
        "POLYGON ((0 0, 9 0, 0 9, 0 0))\nPOLYGON ((20 0, 29 0, 20 9, 20 0))",
        [{"area": 81}],
        own_offers=({"field.feature": "*"},),
    ),
]
CASES = POSITION_CASES + COLUMN_CASES + LINK_CASES + SENSING_CASES + MAP_CASES

_SETTING = r"""[a-z_.]+ = (?:\[.*?\]|\{.*?\}|".*?"|\w+)"""


def offers(message):
    """The keys of each remedy in a message: those after one "set", with any that "and" joins."""
    found = re.findall(rf"\b[Ss]et ({_SETTING}(?: and {_SETTING})*)", message)
    return [tomllib.loads("\n".join(re.findall(_SETTING, offer))) for offer in found]


def message_of(case):
    try:
        messages = load(case.key, case.content, case.keys).notices
    except InputError as error:
        messages = [str(error)]
    (message,) = [message for message in messages if case.says in message]
    return message


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.says)
def test_each_remedy_gives_its_result(case):
    message = message_of(case)
    remedies = case.own_offers or offers(message)
    for remedy, result in zip(remedies, case.results, strict=True):
        scenario = load(case.key, case.content, case.keys | remedy)
        assert {name: fact(scenario, name) for name in result} == result


def offering_texts():
    """A pattern for each text in the readers' source that tells the user to set a key."""
    io = ROOT / "wsnsim" / "io"
    files = [file for folder in ("tables", "formats", "geo") for file in (io / folder).glob("*.py")]
    readers = ("positions", "sinks", "model_tables", "placement", "assembly")
    files += [io / "data_file.py", *(io / "scenario" / f"{name}.py" for name in readers)]
    for file in files:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.JoinedStr):
                parts = [part.value if isinstance(part, ast.Constant) else "\0" for part in node.values]
                text = "".join(parts)
                if re.search(r"\b[Ss]et (\0|\w+\.|sinks)", text):
                    yield f"{file.name}: {text}", ".*".join(map(re.escape, text.split("\0")))


def test_every_message_that_offers_a_key_has_a_case():
    messages = [message_of(case) for case in CASES]
    patterns = dict(offering_texts())
    assert len(patterns) > 40
    untried = [text for text, pattern in patterns.items() if not any(re.search(pattern, said) for said in messages)]
    assert untried == []
