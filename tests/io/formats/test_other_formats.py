"""Arrays, archives, TSPLIB and GIS files."""

import gzip
import io
import pickle
import sys
import zipfile

import numpy as np
import pytest
import shapely
from scipy.io import savemat

import wsnsim
from wsnsim import InputError

XY = np.array([[10.5, 20.5], [30.5, 5.5], [25.5, 40.5]])
AREA = "<Polygon><outerBoundaryIs>{}</outerBoundaryIs><innerBoundaryIs>{}</innerBoundaryIs></Polygon>".format(
    "<LinearRing><coordinates>8,47,0 8.002,47,0\n8.002, 47.001,0 8,47.001,0 8,47,0</coordinates></LinearRing>",
    "<LinearRing><coordinates>8,47 8.001,47.0002 8.001,47.0007</coordinates></LinearRing>",
)
KML = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>
<Placemark><name>plot</name><MultiGeometry>{AREA}</MultiGeometry></Placemark>
<Placemark><name>a</name><Point><coordinates>8.0004,47.0008,0</coordinates></Point>
<ExtendedData><Data name="battery_mah"><value>7</value></Data></ExtendedData></Placemark>
</Folder></kml>"""


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def load(path, content=None, **keys):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    dotted = {key.replace("_", ".", 1): value for key, value in keys.items()}
    return wsnsim.load_scenario(path, {"demand.spacing": 10} | dotted)


@pytest.mark.parametrize(
    "variables",
    [
        {"nodes": XY, "sink": [1.0, 2.0]},
        {"x": XY[:, 0], "y": XY[:, 1], "BS": [1.0, 2.0], "n": 3},
        {"S": np.rec.fromarrays(XY.T, names="xd,yd"), "sink": np.rec.fromarrays([[1.0], [2.0]], names="x,y")},
    ],
)
@pytest.mark.parametrize("name", [pytest.param("a.mat", marks=pytest.mark.slow), "a.npz"])
def test_variables(tmp_path, name, variables):
    path = tmp_path / name
    savemat(path, variables, do_compression=True) if name == "a.mat" else np.savez(path, **variables)
    scenario = load(path)
    assert (scenario.sensor_xy.tolist(), scenario.sink_xy.tolist()) == (XY.tolist(), [[1, 2]])


@pytest.mark.parametrize("array", [XY, np.asfortranarray(XY, dtype=">f4"), np.rec.fromarrays(XY.T[::-1], names="y,x")])
def test_npy(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert load(tmp_path / "a.npy").sensor_xy.tolist() == XY.tolist()


@pytest.mark.slow
def test_a_mat_file_that_would_crash_scipy_is_refused(tmp_path):
    savemat(tmp_path / "a.mat", {"n": XY})
    whole = (tmp_path / "a.mat").read_bytes()
    tag = len(whole) - XY.nbytes - 8
    with pytest.raises(InputError, match="not a readable MATLAB file"):
        load(tmp_path / "a.mat", whole[:tag] + b"\xff\xff" + whole[tag + 2 :])


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "opened").touch, ()

    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "a.npz", nodes=np.array([Trap()]))
    (tmp_path / "a.mat").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "a.npz", "a.mat"):
        with pytest.raises(InputError, match="pickle"):
            load(tmp_path / name)
    assert not (tmp_path / "opened").exists()


def test_the_size_limit_holds_inside_archives(tmp_path, monkeypatch):
    for module in ("archives", "formats.arrays"):
        monkeypatch.setattr(f"wsnsim.io.{module}.MAX_DATA_BYTES", 5000)
    savemat(tmp_path / "a.mat", {"nodes": np.zeros((1000, 2))}, do_compression=True)
    np.savez_compressed(tmp_path / "a.npz", nodes=np.zeros((1000, 2)))
    (tmp_path / "a.kmz").write_bytes(zipped({"doc.kml": KML + " " * 5000}))
    for name in ("a.mat", "a.npz", "a.kmz"):
        with pytest.raises(InputError, match="unpacked, it is past the limit"):
            load(tmp_path / name)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(b"x,y\n1,2\n", mtime=0), "gzip"),
        (zipped({"a.csv": "x,y\n1,2\n"}), "ZIP archive"),
        (zipped({"content.xml": ""}), "OpenDocument"),
        (b"%PDF-1.4\n1 0 obj\n", "PDF"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\x93NUMPY\x01\x00", "NumPy"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n", "TSPLIB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(tmp_path, content, name):
    with pytest.raises(InputError, match=name):
        load(tmp_path / "nodes", content)


def test_tsplib(tmp_path):
    text = "NAME : a\nEDGE_WEIGHT_TYPE : {}\nNODE_COORD_SECTION\n 1 38.24 20.42\n 2 38.25 20.42\n"
    plane = load(tmp_path / "a.vrp", text.format("EUC_2D") + "3 9 9\nDEMAND_SECTION\n1 0\nDEPOT_SECTION\n3\n-1\nEOF")
    assert (plane.sensor_xy.tolist(), plane.sink_ids) == ([[38.24, 20.42], [38.25, 20.42]], ("3",))
    globe = load(tmp_path / "a.tsp", text.format("GEO") + "EOF\n")
    assert np.diff(globe.sensor_xy, axis=0)[0] == pytest.approx([0, 1850], abs=2)  # one minute of latitude


@pytest.mark.parametrize(("kind", "words"), [("ATT", "over √10"), ("MAN_2D", "not the Euclidean")])
def test_tsplib_distances_of_another_kind_get_a_notice(tmp_path, kind, words):
    scenario = load(tmp_path / "a.tsp", f"EDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n1 0 0\n2 30 40\n")
    assert words in scenario.notices[0]


def test_tsplib_edges_get_a_notice(tmp_path):
    scenario = load(tmp_path / "a.tsp", "NODE_COORD_SECTION\n1 0 0\n2 30 40\nEDGE_DATA_SECTION\n1 2\n-1\n")
    assert "radio.link_table" in scenario.notices[0]


@pytest.mark.parametrize("name", ["a.kml", "a.kmz"])
def test_kml_gives_sensors_field_and_walls(tmp_path, name):
    content = KML if name == "a.kml" else zipped({"files/icon.png": "", "site.kml": KML})
    scenario = load(tmp_path / name, content, field_file=name, field_feature="plot", field_walls=name)
    assert (scenario.sensor_ids, scenario.battery_mah.tolist(), len(scenario.walls)) == (("a",), [7], 2)
    assert scenario.field.area == pytest.approx(152.1 * 111.2 * 7 / 8, rel=0.002)


def test_wkt_gives_a_field_and_degrees(tmp_path):
    (tmp_path / "field.csv").write_text('WKT,name\n"POLYGON ((0 0, 40 0, 40 50, 0 0))",plot\n')
    assert load(tmp_path / "a.csv", "x,y\n30,5\n", field_file="field.csv").field.area == 1000
    for rows in ("geom\nPOINT(8 47)\nPOINT(8 47.001)", "a,SRID=4326;POINT(8 47)\nb,SRID=4326;POINT(8 47.001)"):
        assert np.ptp(load(tmp_path / "a.csv", rows).sensor_xy[:, 1]) == pytest.approx(111.2, abs=0.1)


def test_a_site_that_is_too_wide_names_the_limit(tmp_path):
    with pytest.raises(InputError, match="450 km"):
        load(tmp_path / "a.geojson", '{"type": "MultiPoint", "coordinates": [[2, 41], [12, 48]]}')


@pytest.fixture
def write_layer():
    raw = pytest.importorskip("pyogrio.raw", reason="the extra gis is not installed")

    def write(path, layer, shapes):
        shapes = shapely.transform(np.array(shapes), lambda xy: xy + np.array([500_000, 5_200_000]))
        fields = [np.array(list("abc")[: len(shapes)], dtype=object), np.array([7, np.nan, 9])[: len(shapes)]]
        kind = {"layer": layer, "geometry_type": shapes[0].geom_type, "crs": "EPSG:32632"}
        raw.write(str(path), shapely.to_wkb(shapes), fields, ["name", "battery"], **kind)

    return write


@pytest.mark.parametrize("kind", ["gpkg", "shp", "zip"])
def test_gis_files_give_sensors_field_and_walls(tmp_path, write_layer, kind):
    wall = shapely.LineString([(0, 9), (9, 9)])
    layers = {"motes": shapely.points(XY), "plot": [shapely.box(0, 0, 50, 60)], "fence": [wall]}
    for layer, shapes in layers.items():
        write_layer(tmp_path / ("site.gpkg" if kind == "gpkg" else f"{layer}.shp"), layer, shapes)
    if kind == "zip":
        (tmp_path / "site.zip").write_bytes(zipped({f"data/{p.name}": p.read_bytes() for p in tmp_path.iterdir()}))
    motes, plot, fence = (f"{layer if kind == 'shp' else 'site'}.{kind}" for layer in layers)
    scenario = load(tmp_path / motes, field_file=plot, field_walls=fence, sensors_battery_mah=8)
    assert (scenario.sensor_ids, scenario.battery_mah.tolist()) == (("a", "b", "c"), [7, 8, 9])
    np.testing.assert_allclose(scenario.sensor_xy - scenario.field.bounds[:2], XY / 0.9996, atol=0.01)
    assert (round(scenario.field.area * 0.9996**2), len(scenario.walls)) == (3000, 1)


def test_gis_files_that_need_a_choice_or_a_part(tmp_path, write_layer):
    for layer, count in (("old", 3), ("new", 2)):
        write_layer(tmp_path / "a.gpkg", layer, shapely.points(XY[:count]))
    with pytest.raises(InputError, match=r'sensors\.layer = "old"'):
        load(tmp_path / "a.gpkg")
    assert load(tmp_path / "a.gpkg", sensors_layer="new").sensor_ids == ("a", "b")
    write_layer(tmp_path / "a.shp", "a", shapely.points(XY))
    (tmp_path / "a.shx").unlink()
    with pytest.raises(InputError, match="not whole"):
        load(tmp_path / "a.shp")


def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"Shapefile.*wsnsim\[gis\]"):
        load(tmp_path / "a.shp", b"\x00\x00\x27\x0a" + bytes(96))
