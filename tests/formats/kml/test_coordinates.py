import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from globe.formats.kml import coordinates
from globe.model.problems import Problems
from tests.formats.samples import kml, line, places, read, warned

quickly = settings(max_examples=100, deadline=None, derandomize=True, database=None)
FLAT, HIGH = [[7.41, 46.11], [-7.42, 46.12]], [[7.41, 46.11, 5], [-7.42, 46.12, 6]]


@pytest.mark.parametrize(
    "text, meant",
    [
        ("7.41, 46.11, 5 -7.42, 46.12, 6", HIGH),
        ("7.41 ,46.11\t-7.42 , 46.12", FLAT),
        ("7.41,\n46.11,\n5\n-7.42,\n46.12,\n6", HIGH),
        ("7.41,46.11, -7.42,46.12,", FLAT),
        ("7.41,46.11,5,-7.42,46.12,6", HIGH),
        ("7.41,46.11,-7.42,46.12,7.41,46.11", [*FLAT, FLAT[0]]),
        ("10,20,0,30,40,0", [[10, 20], [30, 40]]),
        ("7.41,46.11,5-7.42,46.12,6", HIGH),
        ("-7.42,46.12,07.41,46.11,0", FLAT[::-1]),
        ("7.41,46.11;-7.42,46.12", FLAT),
        ("7.41;46.11 -7.42;46.12", FLAT),
        ("7.41 46.11 5\n-7.42 46.12 6", HIGH),
        ("7.41 46.11 -7.42 46.12", FLAT),
        ("7.41 46.11 5, -7.42 46.12 6", HIGH),
        ("7,41,46,11 -7,42,46,12", FLAT),
        ("7,410,46,110,5 -7,420,46,120,6", HIGH),
        ("(7.41°,46.11°) [\u22127.42,46.12]", FLAT),
        ("7.41,46.11\\n\u20137.42,46.12", FLAT),
        ("7.41E,46.11N,5m 46.12°N,7.42°W,6m", HIGH),
        ("7.41,46.11,5,1700000 -7.42,46.12,6,1700001", HIGH),
        ("7.41,46.11,NaN -7.42,46.12,None", FLAT),
        *[(f"7.41,46.11 {bad} -7.42,46.12", FLAT) for bad in ("x,y", "1.2.3,4", "4-5,6", "-,1", "1e,2", "1_0,2")],
        *[(f"7.41,46.11 {bad} -7.42,46.12", FLAT) for bad in ("5", "inf,1", "1e999,1", "46,120", "5e5,4e6")],
    ],
)
def test_odd_spellings(text, meant):
    document = read(kml(f"{line('1,2 3,4')}\n{line(text)}\n{line('5,6 7,8')}"))
    assert [positions for _, positions in places(document)] == [[[1, 2], [3, 4]], meant, [[5, 6], [7, 8]]]
    assert set(warned(document)) == {4}


POSITIONS = st.tuples(st.floats(-180, 180), st.floats(-90, 90), st.floats(-1e4, 1e8))


@quickly
@given(st.lists(st.lists(POSITIONS, max_size=4), min_size=1, max_size=4), st.sampled_from([" ", "\n\t", "\xa0"]))
def test_round_trip_is_exact(rings, gap):
    texts, problems = [gap.join(",".join(map(repr, position)) for position in ring) for ring in rings], Problems()
    counts, positions = coordinates.parse(texts, [1] * len(texts), problems)
    assert (counts.tolist(), list(problems)) == ([len(ring) for ring in rings], [])
    assert positions.tolist() == [list(position) for ring in rings for position in ring]


@quickly
@given(st.text("0123456789.,,,-+e \n;N°", max_size=20))
def test_any_text_leaves_its_neighbours_alone(text):
    counts, positions = coordinates.parse(["1,2", text, "3,4,5"], [1, 2, 3], Problems())
    assert (counts[0], counts[2], counts.sum()) == (1, 1, len(positions))
    assert positions[[0, -1]].tolist() == [[1, 2, 0], [3, 4, 5]]


@pytest.mark.parametrize("bad", ["1.2.3,4", "4-5,6", "x,y", "1,-"])
def test_only_the_faulty_text_takes_the_slow_path(bad, monkeypatch):
    slow = []
    monkeypatch.setattr(coordinates, "parse_leniently", lambda text, *_: slow.append(text) or [])
    coordinates.parse(["1,2", bad, "+3.,.4e1"], [1, 2, 3], Problems())
    assert slow == [bad]
