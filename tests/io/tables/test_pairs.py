"""Link and sensing tables as people save them, and the keys that say how to read them."""

import json
import random
import re

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csc_array
from table_cases import AROUND, DELIVERIES, LINK_RECORDS, LINK_ROWS, Book, Variables, fact, load, saved

import wsnsim
from wsnsim import InputError

pytestmark = pytest.mark.usefixtures("in_a_folder")

LINKS, SENSING = "radio.link_table", "sensors.sensing_table"
MATRIX = [[0, 0.6, 0.9], [0.7, 0, 0], [0.8, 0, 0]]
"""For the nodes 1, 2 and 0."""
XY = [[1.5, 2], [4, 5.5], [0, 0]]
FRAME = pd.DataFrame(LINK_RECORDS)
LOSSES = "1,0,0.1\n0,1,0.2\n2,1,0.3\n1,2,0.4\n"
SENSED = "1-p 1-q 3-q"


@pytest.mark.parametrize(
    "content",
    [
        f"sender,receiver,packet_delivery_ratio\n{LINK_ROWS}",
        f"node_a,node_b,loss\n{LOSSES}",
        f"# a b per\n{LOSSES}".replace(",", " "),
        f"src,dst,delivery_failure_rate\n{LOSSES}",
        f"src,dst,loss,remark\n{LOSSES}",
        "src,dst,Lost (%)\n1,0,10\n0,1,20\n2,1,30\n1,2,40\n",
        "src,dst,pdr\n,,%\n1,0,90\n0,1,80\n2,1,70\n1,2,60\n",
        "src,dst,rssi,pdr\n-,-,[dBm],-\n1,0,-70,0.9\n0,1,-75,0.8\n2,1,-80,0.7\n1,2,-85,0.6\n",
        "src,dst,quality,pdr\n1,0,1,0.9\n0,1,1,0.8\n2,1,1,0.7\n1,2,1,0.6\n",
        "src,dst,prr_std,prr_mean\n1,0,0.1,0.9\n0,1,0.1,0.8\n2,1,0.1,0.7\n1,2,0.1,0.6\n",
        "from,to,sent,received\n1,0,50,45\n0,1,10,8\n2,1,10,7\n1,2,5,3\n2,0,0,0\n",
        "id,node_a,node_b,pdr\n10,1,0,0.9\n11,0,1,0.8\n12,2,1,0.7\n13,1,2,0.6\n",
        f"src,dst,pdr\n{LINK_ROWS}2,0,NA\n0,2,\nsrc,dst,pdr\n{LINK_ROWS}",
        f'{{"location": "shed", "channels": [11, 12]}}\nsrc,dst,pdr\n{LINK_ROWS}',
        f"Links of the shed, May\nsrc,dst,pdr\n{LINK_ROWS}",
        "Links from shed to barn\n" + LINK_ROWS.replace(",", " "),
        "".join(f"{row['source']:.18e} {row['target']:.18e} {row['pdr']:.18e}\n" for row in LINK_RECORDS),
        FRAME.astype(float).to_csv(),
        '"","0","1","2"\n"0",NA,0.8,NA\n"1",0.9,NA,0.6\n"2",NA,0.7,NA\n',
        "to\\from,0.0,1.0,2.0\n0,-,0.9,-\n1,0.8,-,0.7\n2,-,0.6,-\n",
        "1 0 0.6 0.9\n2 0.7 0 0\n0 0.8 0 0\n",
        {"name": "shed", "links": LINK_RECORDS},
        {"meta": {"channels": [11, 12]}, "data": LINK_RECORDS},
        {"elements": {"nodes": [{"data": {"id": 1}}], "edges": [{"data": record} for record in LINK_RECORDS]}},
        {"features": [{"properties": record, "geometry": None} for record in LINK_RECORDS]},
        FRAME.to_json(),
        FRAME.to_json(orient="split"),
        FRAME.to_json(orient="records", lines=True),
        pd.DataFrame(MATRIX, index=[1, 2, 0], columns=[1, 2, 0]).to_json(orient="split"),
        Book(Motes=[["x", "y"], *XY], Links=MATRIX),
        Book(A=[["x", "y"], *XY], B=[list(FRAME), *FRAME.to_numpy()]),
        pytest.param(Variables(xy=XY, A=csc_array(np.array(MATRIX))), marks=pytest.mark.slow),
        pytest.param(Variables(s=[1, 0, 2, 1], t=[0, 1, 1, 2], prr=FRAME.pdr.tolist(), xy=XY), marks=pytest.mark.slow),
    ],
)
def test_link_files_load_as_they_were_saved(content):
    assert fact(load(LINKS, content), "deliveries") == DELIVERIES


@pytest.mark.parametrize(
    "content",
    [
        "sensor,target,coverage\n1,p,1\n1,q,1\n2,p,0\n3,q,1\n",
        "1 p 1\n1 q 1\n2 p 0\n3 q 1\n",
        "sensor,target,distance\n,,m\n1,p,2\n1,q,3\n3,q,2\n",
        "Raum,sensor\np,1\nq,1\nq,3\n",
        "p 1\nq 1\nq 3\n",
        ",Scenario,Sensor,Impact\n0,p,1,7\n1,q,1,4\n2,q,3,5\n",
        "target,sensors\np,1\nq,1;3\n",
        "sensor,points\n1,\"['p', 'q']\"\n2,[]\n3,['q']\n",
        "sensor,point\n1.0,p\n1.0,q\n2.0,NA\n3.0,q\n",
        "zone,1,2,3\np,x,,\nq,x,,x\n",
        {"1": ["p", "q"], "2": [], "3": ["q"]},
        pd.DataFrame([[0, 1], [0, 0], [1, 1]], index=[3, 2, 1], columns=["p", "q"]).to_json(orient="split"),
        [{"id": 1, "covers": ["p", "q"]}, {"id": 2, "covers": []}, {"id": 3, "covers": ["q"]}],
    ],
)
def test_sensing_files_load_as_they_were_saved(content):
    assert fact(load(SENSING, content), "sensed") == SENSED


@pytest.mark.parametrize(
    ("content", "sensed"),
    [
        ("zone,1,2,3\n1,1,1,0\n2,0,0,1\n", "1-1 2-1 3-2"),
        ("zone,sensor\n1,2\n2,3\n3,3\n", "2-1 3-2 3-3"),
        ("zone,sensor\n1,1\n2,1\n", "1-1 1-2"),
        ("sensor,point\n1,north door\n2,room 1\n3,room 2\n", "1-north door 2-room 1 3-room 2"),
    ],
)
def test_points_whose_names_invite_a_wrong_reading(content, sensed):
    assert fact(load(SENSING, content), "sensed") == sensed


@pytest.mark.parametrize(
    ("content", "words"), [(",1,2\n1,1,0\n2,0,1\n33,1,1\n", "'33' is not"), ("1,2,3,4\n1,0,0,1\n", "1 rows")]
)
def test_a_faulty_matrix_is_not_mended_by_transposing_it(content, words):
    with pytest.raises(InputError, match=words):
        load(SENSING, content, {"sensors.count": 5})


def test_a_key_names_a_column_without_its_unit():
    content = "src,dst,q\n,,%\n1,0,90\n0,1,80\n2,1,70\n1,2,60\n"
    assert fact(load(LINKS, content, {"links.columns.delivery": "q"}), "deliveries") == DELIVERIES


def test_a_battery_above_a_per_cent_sign_is_not_read_as_mah():
    scenario = load("sensors.file", "id,x,y,battery\n,m,m,%\na,1,1,50\nb,2,2,60\n", {"sensors.battery_mah": 7})
    assert scenario.battery_mah.tolist() == [7, 7]
    assert any("'battery (%)' is ignored" in notice for notice in scenario.notices)


def test_a_large_matrix_of_percentages():
    percentages = np.random.default_rng(1).integers(1, 100, (120, 120))
    scenario = load(LINKS, percentages.tolist(), {"sensors.count": 119, "links.out_of": 100})
    assert fact(scenario, "deliveries")["119>0"] == percentages[118, 119] / 100


def test_a_row_that_starts_with_a_spreadsheets_error_gets_a_notice():
    (notice,) = load(SENSING, "sensor,point\n#N/A,p\n2,q\n").notices
    assert "line 2" in notice


@pytest.mark.parametrize("heading", ["uncovered", "not_visible", "missed detection", "sensor_type"])
def test_a_flag_whose_name_only_resembles_sensing_gets_a_question(heading):
    with pytest.raises(InputError, match=r"sensing\.columns\.senses"):
        load(SENSING, f"sensor,point,{heading}\n1,p,0\n2,p,1\n")


def test_a_list_of_known_points_needs_no_key():
    points = saved("id\np\nq\nq p\n", "points")
    scenario = load(SENSING, "sensor,point\n1,p q\n2,q p\n", {"demand.file": points})
    assert fact(scenario, "sensed") == "1-p 1-q 2-q p"


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("1 0 2 1\n0 1 1 2\n.9 .8 .7 .6\n", {"transposed": True}),
        (np.transpose(MATRIX).tolist(), {"transposed": True}),
        (LINK_ROWS.replace(",", ":"), {"delimiter": ":"}),
        ("site,shed,1\n" + LINK_ROWS, {"skip_lines": 1}),
        ("p,q,r,s\n0,0.9,x,1\n1,0.8,x,0\n1,0.7,x,2\n2,0.6,x,1\n", {"columns": {"from": "s", "to": 1, "delivery": "Q"}}),
        ("src,dst,pdr,ch\n1,0,0.1,26\n" + LINK_ROWS.replace("\n", ",11\n"), {"rows": {"column": "ch", "keep": 11}}),
        ({"may": [[1, 0, 1]], "june": LINK_RECORDS}, {"list": "june"}),
        (Book(May=[[1, 0, 1]], June=MATRIX), {"sheet": "June"}),
        (f"von,nach,Güte\n{LINK_ROWS}".encode("cp850"), {"encoding": "cp850", "columns": {"delivery": "Güte"}}),
    ],
)
def test_the_keys_of_positions_serve_links_too(content, keys):
    assert fact(load(LINKS, content, {"links": keys}), "deliveries") == DELIVERIES


@pytest.mark.parametrize(("rule", "share"), [("mean", 0.5), ("min", 0.1), ("max", 0.9), ("first", 0.4), ("last", 0.6)])
def test_repeats_are_combined(rule, share):
    scenario = load(LINKS, "1 0 0.4\n0 1 1\n1 0 0.9\n1 0 0.1\n1 0 0.6\n", {"links.repeats": rule})
    assert fact(scenario, "deliveries") == {"1>0": share, "0>1": 1}


def test_only_a_way_back_that_is_not_listed_is_mirrored():
    scenario = load(LINKS, "1 0 0.9\n2 1 0.7\n1 2 0\n", {"links.one_way": "mirror"})
    assert fact(scenario, "deliveries") == {"1>0": 0.9, "0>1": 0.9, "2>1": 0.7}


def test_duplicated_frames_count_as_one():
    scenario = load(LINKS, "1 0 1.01\n0 1 0.5\n")
    assert fact(scenario, "deliveries") == {"1>0": 1, "0>1": 0.5}
    assert "line 1" in scenario.notices[0]


def test_one_file_of_nodes_and_links_with_no_positions():
    graph = saved({"directed": True, "nodes": [{"id": 0}, {"id": 1}, {"id": 2}], "links": LINK_RECORDS})
    scenario = wsnsim.load_scenario(AROUND[LINKS], {"sensors.file": graph, LINKS: graph})
    assert (fact(scenario, "deliveries"), scenario.notices) == (DELIVERIES, ())


def test_a_list_of_dicts_is_read_as_its_frame_is():
    nodes = [
        {"id": 0.0, "x": np.float64(0), "y": 0},
        {"id": 1, "x": 1, "y": 2, "battery": 7},
        {"id": 2, "x": 3, "y": 1},
    ]
    for form in (list, pd.DataFrame):
        scenario = wsnsim.load_scenario(AROUND[LINKS], {"sensors.file": form(nodes), LINKS: form(LINK_RECORDS)})
        assert [fact(scenario, name) for name in ("xy", "batteries")] == [[[1, 2], [3, 1]], [7, 400]]
        assert fact(scenario, "deliveries") == DELIVERIES


def test_a_point_of_weight_0_is_left_out_of_a_sensing_table():
    points = {"demand": {"file": saved("id,w\np,2\nr,0\nq,3\n", "points"), "columns": {"weight": "w"}}}
    scenario = load(SENSING, "1 1 1\n0 1 0\n0 0 1\n", points)
    assert (fact(scenario, "sensed"), fact(scenario, "weights")) == (SENSED, [2, 3])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"radio.list": "prr"}, "Did you mean 'links.list'"),
        ({"links.columns.form": 1}, "Did you mean 'from'"),
        ({"links.file": "x.csv"}, "Name the file in radio.link_table"),
        ({"links.units": "m"}, "goes with positions"),
        ({"links.delimiter": "commas"}, "not a delimiter"),
        ({"links.columns": {"delivery": 3, "loss": 4}}, "both delivery and loss"),
        ({"links.rows": {"column": 1, "keep": [7]}}, "leaves no row. Choose from the values ['1', '0', '2']"),
    ],
)
def test_a_wrong_key_is_refused(keys, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load(LINKS, LINK_ROWS, keys)


def test_keys_with_no_table_get_a_notice():
    notices = wsnsim.load_scenario("40x4", {"links.repeats": "mean"}).notices
    assert notices == ("[links] has no effect without radio.link_table.",)


@pytest.mark.parametrize("key", [LINKS, SENSING, "sensors.file"])
def test_no_jumble_of_cells_escapes_as_another_error(key):
    cells = [
        "",
        "0",
        "1",
        "2",
        "0.5",
        "NA",
        "p",
        "p q",
        "[1]",
        "-3",
        "from",
        "to",
        "sensor",
        "id",
        "x",
        "y",
        "pdr",
        "sink",
    ]
    cells += [None, 1.0, [], ["p"], {}, {"id": 1}]
    keys = [{}, {"transposed": True}, {"skip_lines": 1}, {"rows": {"column": 2, "keep": 1}}]
    section = {LINKS: "links", SENSING: "sensing"}.get(key, "sensors")
    rng = random.Random(key)
    outcomes = set()
    for _ in range(300):
        rows = [rng.choices(cells[: rng.choice([5, 18, 24])], k=rng.randint(0, 4)) for _ in range(rng.randint(1, 4))]
        records = [dict(zip(map(str, rows[0]), row, strict=False)) for row in rows[1:]]
        text = "\n".join(rng.choice(",  ").join(map(str, row)) for row in rows)
        by_id = {str(number): row for number, row in enumerate(rows)}
        content = rng.choice([text, text, json.dumps(rows), records, by_id])
        try:
            outcomes.add(type(load(key, content, {section: rng.choice(keys)})))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {InputError, wsnsim.Scenario}
