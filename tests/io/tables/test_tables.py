import numpy as np
import pytest

import wsnsim
from wsnsim import InputError

XY = [[1.5, 2.25], [30.0, -4.5]]


@pytest.fixture
def load(tmp_path):
    def load(content, name="nodes.csv", **keys):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        overrides = {f"sensors.{key}": value for key, value in keys.items()}
        return wsnsim.load_scenario(path, {"sensors.radio_radius": 1e6, "demand.spacing": 20} | overrides)

    return load


def noticed(scenario, text):
    return any(text in notice for notice in scenario.notices)


@pytest.mark.parametrize(
    "content",
    [
        "id,x,y\na,1.5,2.25\nb,30,-4.5",
        "id, x, y\r\na, 1.5, 2.25\r\nb, 30, -4.5\r\n\x1a",
        "id,x,y\ra,1.5,2.25\rb,3e1,\u22124.5\r",
        'sep=;\n"ID";"X";"Y";\n"a";"1,5";"2,25";\n"b";"30";"-4,5";\n;;;\n',
        'id,x,y\na,"1,5","2,25"\nb,30,"-4,5"\n',
        "Positions, x and y\nsurveyed 2024, by tape\n\nid,x,y\na,1.5,2.25\n\nb,30,-4.5\nTotal,31.5,-2.25\n",
        "Site 4,,\nid,x,y\n,m,m\na,1.5,2.25\nid,x,y\nb,30,-4.5\nExported from the register\n",
        '# a "comment\n# y x id\n2.25 1.5 a\n% another\n-4.5 30 b  # the last\n',
        "node id\tX (m)\tY (m)\tnote\na\t1.5\t2.25\t\nb\t30\t-4.5\tnear 1 2, 3\n",
        "id\t\tx\ty\na\t1.5\t\t2.25\nb\t\t30\t-4.5\n",
        "name  x (m)  y (m)  remark\na  1,5  2,25  by the door\nb  30  -4,5\n",
        "a 1.5,2.25\nb 30,-4.5\n",
        "a;1,5;2,25\nb;30;-4,5\n",
        "Sensor node positions\na 1.5 2.25\nb 30 -4.5\n",
        "1.5,2.25,a\n30,-4.5,b\n",
        'notes,posY,posX,MoteID\n"two\nlines",2.25,1.5,a\n,-4.5,30,b\n',
        "index,sensor_id,x_cm,y_cm\n0,a,150,225\n1,b,3000,-450\n",
        "Bezeichnung|Easting [km]|Northing [km]\na|0.0015|0.00225\nb|0.03|-0.0045\n",
        "#,x,y\na,1.5 m,2.25 m\nb,30 m,-4.5 m\n",
    ],
)
def test_forms_of_one_table(load, content):
    scenario = load(content)
    assert scenario.sensor_ids == ("a", "b")
    np.testing.assert_allclose(scenario.sensor_xy, XY)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("x,y\n1.5,2.25\n30,-4.5\n", ("1", "2")),
        ("1.5 2.25\n30 -4.5\n", ("1", "2")),
        ("1.5 2.25 9\n30 -4.5 9\n", ("1", "2")),
        (",x,y\n0,1.5,2.25\n1,30,-4.5\n", ("1", "2")),
        ("notes,x,y\nroof,1.5,2.25\nyard,30,-4.5\n", ("1", "2")),
        ("site,name,x,y\nlab,p,1.5,2.25\nlab,q,30,-4.5\n", ("p", "q")),
        ("n,e 1;1,5;2,25\nn,e 2;30;-4,5\n", ("n,e 1", "n,e 2")),
        ("2\n007 1.5 2.25\n07 30 -4.5\n", ("007", "07")),
        ('id,x,y\n="007",1.5,2.25\n1e3,30,-4.5\n', ("007", "1e3")),
        ("id,x,y\n#1,1.5,2.25\n#2,30,-4.5\n", ("#1", "#2")),
        ("id,x,y\nNA,1.5,2.25\n=cmd(),30,-4.5\n", ("NA", "=cmd()")),
        ("00:1a:2b 1.5 2.25\n00:1a:2c 30 -4.5\n", ("00:1a:2b", "00:1a:2c")),
    ],
)
def test_ids_stay_text(load, content, ids):
    scenario = load(content)
    assert scenario.sensor_ids == ids
    assert scenario.sensor_xy.tolist() == XY


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Süd") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", "Süd\u2013Öl"),
        ("cp1251", "Датчик северный"),
        ("cp932", "センサー北側のもの"),
    ],
)
def test_encodings(load, encoding, name):
    scenario = load(f"id,x,y\n{name},1,2\nb,3,4\n".encode(encoding))
    assert scenario.sensor_ids == (name, "b")
    assert noticed(scenario, "sensors.encoding") == encoding.startswith("cp")


def test_a_named_encoding_and_a_stray_byte(load):
    assert load("id,x,y\nŁódź,1,2\n".encode("cp1250"), encoding="cp1250").sensor_ids == ("Łódź",)
    assert load("id,x,y\nüö,1,2\n".encode() + b"\xe9,3,4\n").sensor_ids == ("üö", "é")


@pytest.mark.parametrize(
    ("content", "keys", "xy"),
    [
        ("x;y\n1.234,5;2.000\n", {}, [1234.5, 2000]),
        ('x,y\n"1,234.5","2,000"\n', {}, [1234.5, 2000]),
        ("x;y\n1\xa0234,5;2'000\n", {}, [1234.5, 2000]),
        ("x;y\n1,234;20\n", {}, [1.234, 20]),
        ("x\ty\n1,234\t20,000\n", {}, [1.234, 20]),
        ("x\ty\n1,234\t20\n", {"decimal": "."}, [1234, 20]),
        ("x\ty\n1,234\t20\n", {"decimal": ","}, [1.234, 20]),
        ("x,y\n10,100\n", {"units": "ft"}, [3.048, 30.48]),
        ("p,q,r\n1,2,3\n", {"columns": {"x": "R", "y": 1}}, [3, 1]),
        ("7 8 9\n", {"columns": {"id": False}}, [7, 8]),
    ],
)
def test_numbers(load, content, keys, xy):
    np.testing.assert_allclose(load(content, **keys).sensor_xy, [xy])


def test_own_batteries_and_radii_with_blanks(load):
    scenario = load("id,x,y,Battery (Ah),Sensing range (cm)\na,1,2,2.5,\nb,3,4,,450\n", battery_mah=70)
    assert scenario.battery_mah.tolist() == [2500, 70]
    assert scenario.sensing_radius.tolist() == [3, 4.5]


@pytest.mark.parametrize(
    ("content", "keys", "text"),
    [
        ("id,x,y,z\na,1,2,3\nb,1,2,4\n", {}, "heights are ignored"),
        ("id,x,y,battery (V)\na,1,2,3.1\n", {}, "'battery (V)' is ignored"),
        ("id,x,y,radius\na,1,2,3.1\n", {}, "sensors.columns.sensing_radius"),
        ("id,x,y,battery\na,1,2,3\n", {"battery_mah": 5}, "has no effect"),
        ("5 1 2\n9 3 4\n", {}, "{ id = 1, x = 2, y = 3 }"),
        ("id,x,y\na,1,2\n#b,3,4\n", {}, "line 3"),
        ("x,y\n-117.0814,46.7832\n-117.0824,46.7822\n", {}, "look like degrees"),
        ("x,y,lat,lon\n1,2,46.1,8.1\n", {}, "x and y are used"),
        ("id,x,y\ngateway,1,2\n", {}, "--sink"),
    ],
)
def test_no_silent_guess(load, content, keys, text):
    assert noticed(load(content, **keys), text)


def test_a_clean_table_needs_no_notice(load):
    assert load("id,x,y\na,0,0\nb,50,50\n").notices == ()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["no positions"]),
        ("id,x,y\n", ["no positions"]),
        ("id,x,y\na,1,2\n\na,3,4\n", ["line 4", "'a'", "line 2"]),
        ("id,x,y\na,1,2\n,3,4\n", ["line 3", "blank"]),
        ("id,x,y\na,1,2\nb,3\n", ["line 3", "y = ''"]),
        ("id\tx\ty\tz\na\t\t2\t5\n", ["line 2", "x = ''"]),
        ("id,x,y\na,nan,2\n", ["line 2", "'nan'"]),
        ("id,x,y\na,1,1e999\n", ["line 2", "'1e999'"]),
        ("id,x,y\na,1_0,1\n", ["line 2", "'1_0'"]),
        ("id,x,y\na,1.2.3,1\n", ["line 2", "'1.2.3'"]),
        ("id,x,y\na,1,1e12\n", ["line 2", "limit"]),
        ("a,oops,2\nb,3,4\nc,5,6\n", ["line 1", "'oops'"]),
        ("id,x,y\na,1,5,2,5\n", ["line 2", "5 cells"]),
        ('id,x,y,note\na,1,2,"open\nb,3,4,\n', ["line 2", "never closed"]),
        ("id,x,y,battery_mah\na,1,2,-5\n", ["line 2", "'-5'", "negative"]),
        ("x\ty\n1,234\t20\n", ["'1,234'", "sensors.decimal"]),
        ("foo,bar,baz\n1,2,3\n", ["'bar'", "sensors.columns"]),
        ("x,x,y\n1,2,3\n", ["sensors.columns.x"]),
        ("x (px),y (px)\n1,2\n", ["'x (px)'", "sensors.units"]),
        ("x_m,y_ft\n1,2\n", ["sensors.units"]),
        ("a,46.7832,-117.0814\nb,46.7822,-117.0824\n", ["degrees", "sensors.columns = { lat = 2, lon = 3 }"]),
        (bytes(range(256)) * 4, ["not a text file"]),
        (b"PK\x03\x04 torn", ["xlsx"]),
        (b"\xd0\xcf\x11\xe0", ["Excel"]),
    ],
)
def test_refusals_name_file_place_and_remedy(load, content, words):
    with pytest.raises(InputError) as refusal:
        load(content)
    assert [word for word in ["nodes.csv", *words] if word not in str(refusal.value)] == []


@pytest.mark.parametrize("delimiter", [",", ", ", ";", "\t", "|"])
@pytest.mark.parametrize("header", [[["id", "x", "y", "floor", "year", "remark"]], []])
@pytest.mark.parametrize("position", [["", ""], ["8", ""], ["NA", "NA"]])
def test_a_blank_cell_shifts_no_row(load, delimiter, header, position):
    rows = [
        ["a", "4.5", "6", "1", "2023", ""],
        ["b", "12", "7", "1", "2023", "ok"],
        ["d", "20", "9", "2", "2024", "ok"],
    ]
    rows.insert(2, ["node 3", *position, "2", "2024", "not placed yet"])
    content = "".join(delimiter.join(row) + "\n" for row in header + rows)
    assert load(content, skip_unplaced=True).sensor_xy.tolist() == [[4.5, 6], [12, 7], [20, 9]]
    with pytest.raises(InputError, match=f"line {3 + len(header)}"):
        load(content)


def test_spaces_hide_no_blank_cell(load):
    aligned = "id  x   y   battery  year\na   4   6   100      2023\nb   12  7   100      2023\n"
    assert load(aligned + "c   5   5\n").battery_mah.tolist() == [100, 100, 400]
    for content in (aligned + "c           100      2024\n", "id x y z\na 4.5 6.5 1\nb 1.5 7.5 1\nc  2 2024\n"):
        with pytest.raises(InputError, match=r"line 4.*Write NA"):
            load(content)
    assert load(aligned + "c   NA  NA  100      2024\n", skip_unplaced=True).sensor_ids == ("a", "b")


@pytest.mark.parametrize(
    "content",
    [
        "name,x,y\nGate,1.5,2.25\n,30,-4.5\n",
        "Site name,x,y\nGate,1.5,2.25\nGate,30,-4.5\n",
        '<gpx><wpt lon="8" lat="47"><name>Gate</name></wpt><wpt lon="8.001" lat="47"/></gpx>',
        "<kml>"
        + "<Placemark><name>Untitled</name><Point><coordinates>8,47</coordinates></Point></Placemark>" * 2
        + "</kml>",
    ],
)
def test_blank_or_repeated_names_give_way_to_numbers(load, content):
    scenario = load(content)
    assert scenario.sensor_ids == ("1", "2")
    assert noticed(scenario, "blank or repeated")


@pytest.mark.parametrize(
    "content",
    [
        '{"x": 1.5, "y": 2.25}\n\n{"x": 30, "y": -4.5}\n',
        '{\n "x": 1.5,\n "y": 2.25\n}\n{\n "x": 30,\n "y": -4.5\n}\n',
        "[1.5, 2.25]\n[30, -4.5]\n",
        '{"site": "shed", "nodes": 2}\nx,y\n1.5,2.25\n30,-4.5\n',
    ],
)
def test_json_lines_and_a_header_line(load, content):
    assert load(content, "nodes.json").sensor_xy.tolist() == XY


def test_na_takes_the_scenarios_value(load):
    assert load("x,y,battery\n1,2,NA\n3,4,50\n").battery_mah.tolist() == [400, 50]


def test_a_sink_may_be_saved_as_a_float(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y\n0.0,0,0\n1.0,1,1\n")
    scenario = wsnsim.load_scenario(tmp_path / "nodes.csv", {"sinks": [{"id": "0"}]})
    assert (scenario.sensor_ids, scenario.sink_ids) == (("1.0",), ("0.0",))


def test_a_flag_is_noticed_far_below_the_first_rows(load):
    content = "x,y,on\n" + "".join(f"{k},{k % 7},{int(k < 300)}\n" for k in range(301))
    assert noticed(load(content), "column 'on' sorts the rows")
    assert len(load(content, rows={"column": "on", "keep": 1}).sensor_ids) == 300


@pytest.mark.parametrize("keys", [{"rows": {"column": "type", "keep": "mote"}}, {"columns": {"role": False}}])
def test_settling_the_roles_hides_no_flag(load, keys):
    (notice,) = load("x,y,type,on\n0,0,mote,1\n50,50,mote,0\n9,9,relay,1\n", **keys).notices
    assert "column 'on' sorts the rows" in notice
