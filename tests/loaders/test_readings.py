"""Files as other tools write them, each with a distance that was worked out by hand."""

import json

import openpyxl
import pytest
from loading import distance, load, loaded, refusal

import navspan

PLACES = "{},lat,lon\n{},0,0\n{},1,0\n"
DEGREE = 111.195
NEXUS = "#NEXUS\nbegin taxa; dimensions ntax=3; taxlabels elk 'red fox' owl; end;\n"
DISTANCES = NEXUS + "begin distances; format {}; matrix\n{}\n; end;"

QUIET = {
    "zip": (PLACES.format("zip,city", "501,Ulm", "502,Hof"), "501", "502", DEGREE),
    "city": (PLACES.format("zip,city", "501,Ulm", "502,Hof"), "Ulm", "Hof", DEGREE),
    "code and name": (PLACES.format("code,name", "A,Ulm", "B,Hof"), "A", "B", DEGREE),
    "validity": (PLACES.format("id,valid_from,valid_to", "A,1,2", "B,2,1"), "A", "B", DEGREE),
    "sides as names": (PLACES.format("name", "West", "East"), "West", "East", DEGREE),
    "hours": ("from,to,time_h\nA,B,1.5\nB,C,2\n", "A", "C", 3.5),
    "neighbours": ("node,neighbor,cost\nA,B,2\nB,C,4\n", "A", "C", 6),
    "clock": ("from,to,duration\nA,B,0:10:00\nB,C,1:00:30\n", "A", "C", 4230),
    "words": ("from,to,duration\nA,B,1h30m\nB,C,30m\nC,D,1 day 2s\n", "A", "D", 93_602),
    "no reverse": ("from,to,cost,rev_cost\nA,B,3,3\nB,C,4,4\n", "A", "C", 7),
    "quoted bracket": ('#NEXUS begin x; set y="[a"; end; begin trees; tree t=(a:1,b:2);', *"ab", 3),
    "ends with degrees": (
        "from_id,from_lon,from_lat,to_id,to_lon,to_lat,length\n1,7,5,2,7,6,30\n2,7,6,3,8,6,40\n",
        *("1", "3", 70),
    ),
    "decimal labels": (",2.1,2.2,2.3\n2.1,0,3,4\n2.2,3,0,5\n2.3,4,5,0\n", "2.2", "2.3", 5),
    "rounding": (",a,b,c\na,0,33.33,66.67\nb,33.33,0,33.33\nc,66.67,33.33,0\n", "a", "b", 33.33),
    "two labels": ("no,town,A,B,C\n1,A,0,3,4\n2,B,3,0,5\n3,C,4,5,0\n", "B", "C", 5),
    "numbered taxa": ("3\n1\n2 4.0\n3 5.0 6.0\n", "2", "3", 6),
    "indented": (
        "  3\n  a b c   \n  d e f g 12.5\n  h i j k 13.5 14.5\n",
        "a b c",
        "d e f g",
        12.5,
    ),
    "comment first": ("[a [b] c]\n#NEXUS\nbegin trees; tree t = (a:1,b:2); end;", "a", "b", 3),
    "nested comment": (
        "#NEXUS\nbegin trees; [tree x = [&U] (a:9,b:9); it's old]\ntree t = (a:1,b:2); end;",
        *("a", "b", 3),
    ),
    "taxon numbers": (NEXUS + "begin trees; tree t = (1:1,2:2,3:4); end;", "red fox", "owl", 6),
    "the same by number": (NEXUS + "begin trees; tree t = (1:1,2:2,3:4); end;", "2", "3", 6),
    "lower": (DISTANCES.format("", "elk 0 'red fox' 3 0 owl 5 4 0"), "elk", "owl", 5),
    "upper": (DISTANCES.format("triangle=upper nodiagonal nolabels", "3 5 4"), "elk", "owl", 5),
    "both": (
        DISTANCES.format("triangle = both labels=no", "0 3 5 [x] 3 0 4 5 4 0"),
        *("red fox", "owl", 4),
    ),
    "interleaved": (
        DISTANCES.format("interleave", "elk 0\n'red fox' 3 0\nowl 5 4\nowl 0"),
        *("elk", "owl", 5),
    ),
}
WARNED = {
    "region": ("id,region,lat,lon\na,N,53,9\nb,S,48,9\n", "a", "b", 5 * DEGREE, "'region'"),
    "two units": ("from,to,km,miles\nA,B,16,10\n", "A", "B", 16, "--weight miles"),
    "colliding": (PLACES.format("stop_code,stop_id", "1,2", "2,1"), "1", "2", DEGREE, "stop_id"),
    "zeros": (",a,b,c\na,0,0,0\nb,0,0,1\nc,0,1,0\n", "a", "b", 0, "--missing"),
    "lost": ("src,dst,rtt,received\na,b,9,3\na,b,0,0\n", "a", "b", 9, "1 lost probe"),
    "lost in ms": ("src,dst,rtt,received\na,b,9 ms,3\na,b,0 ms,0\n", *"ab", 9, "1 lost probe"),
    "loss": ("src,dst,rtt,loss\na,b,9,0%\na,b,0,100%\n", "a", "b", 9, "1 lost probe"),
    "zone and side": ("id,zone,side,lat,lon\na,N,E,1,1\nb,S,W,2,1\n", *"ab", DEGREE, "'zone'"),
    "timeout": ("src,dst,rtt\na,b,9\nb,c,4\na,c,timeout\n", "a", "c", 13, "1 lost probe"),
}


@pytest.mark.parametrize("case", [*QUIET, *WARNED])
def test_a_file_is_read_as_it_was_meant(tmp_path, case):
    text, a, b, length, *words = (QUIET | WARNED)[case]
    metric, warning = load(tmp_path, text)
    assert distance(metric, a, b) == pytest.approx(length, rel=1e-5)
    assert words[0] in warning if words else not warning


@pytest.mark.parametrize("case", [*QUIET, *WARNED])
def test_a_dry_run_gives_options_that_leave_no_doubt(tmp_path, cli, case):
    text, a, b, length, *_ = (QUIET | WARNED)[case]
    (tmp_path / "input").write_text(text)
    shown = cli.json("load", "input", "--dry-run")
    metric, _ = loaded(tmp_path / "input", strict=True, **shown["options"])
    assert distance(metric, a, b) == pytest.approx(length, rel=1e-5)
    assert shown["points"][0]["id"] == metric.ids[0] and not (tmp_path / ".navspan").exists()


def test_strict_refuses_a_doubt_and_names_what_accepts_it(tmp_path):
    assert "give --weight km" in refusal(tmp_path, WARNED["two units"][0], strict=True)


def test_an_update_reads_its_file_as_before(tmp_path, cli):
    rows = "\n".join(f"{i};n{i};{i},5;{i * i % 7}" for i in range(9))
    (tmp_path / "net.csv").write_text(f"id;host;p;q\n{rows}")
    cli("load", "net.csv", "--id", "host", "--columns", "p,q", "--cover", "greedy")
    assert cli.json("load", "net.csv", "--update")["links_removed"] == 0
    assert cli.json("path", "net", "n0", "n1")["length"] == pytest.approx(2**0.5)
    (tmp_path / "net.csv").write_text("host;x;y\nn0;1;2\nn1;3;4")
    assert "--update remembers --columns p,q" in cli.error("load", "net.csv", "--update")


def test_an_update_keeps_the_column_that_was_guessed(tmp_path, cli):
    (tmp_path / "net.csv").write_text("host,x,y\na,0,0\nb,0,300\n")
    cli("load", "net.csv", "--cover", "greedy")
    (tmp_path / "net.csv").write_text("id,host,x,y\n1,a,0,0\n2,b,0,300\n")
    assert cli.json("load", "net.csv", "--update")["links_kept"] == 1


def test_a_clock_beside_other_durations_is_not_guessed_at(tmp_path):
    assert "hours or minutes" in refusal(tmp_path, "u,v,duration\nA,B,1:30\nB,C,45 min\n")


def test_each_block_of_trees_has_its_own_translation(tmp_path):
    block = "begin trees; translate {}; tree {} = (1:1,2:2,3:4); end;"
    text = "#NEXUS " + block.format("1 A,2 B,3 C", "x") + block.format("1 C,2 A,3 B", "y")
    assert [distance(load(tmp_path, text, tree=x)[0], "A", "B") for x in "xy"] == [3, 6]


@pytest.mark.parametrize(("rule", "entry"), [(None, 25), ("min", 10), ("mean", 30), ("max", 60)])
def test_pings_in_the_long_form_are_built_as_measured(tmp_path, rule, entry):
    text = "src,dst,rtt\na,b,10\na,b,60\na,b,20\na,b,30\na,b,\na,c,1\nc,b,2\na,d,3\nd,b,4\nc,d,9\n"
    metric, warning = load(tmp_path, text, triangle="keep", repeats=rule)
    assert metric.measured and distance(metric, "a", "b") == entry
    assert ("repeated probes" in warning) == (rule is None)
    assert navspan.check(navspan.build(metric, faults=1, max_degree=3)).ok


def workbook(folder, rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(folder / "book.xlsx")
    return loaded(folder / "book.xlsx")


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    rows = [["Roads"], ["from", "to", "km"], ["A", "B", 2], [None, "C", 5]]
    metric, _ = workbook(tmp_path, rows, lambda x: [*map(x.active.merge_cells, ["A1:C1", "A3:A4"])])
    assert distance(metric, "B", "C") == 7


def test_a_formula_without_a_value_is_named(tmp_path):
    rows = [["from", "to", "km"], ["A", "B", 2], ["B", "C", "=C2*2"]]
    with pytest.raises(navspan.InputError, match="the formula in C3 has no saved value"):
        workbook(tmp_path, rows)


def test_a_hidden_sheet_is_passed_over(tmp_path):
    def hide(book):
        book.copy_worksheet(book.active)["C2"] = 5
        book.worksheets[0].sheet_state, book.active = "hidden", 1

    metric, warning = workbook(tmp_path, [["from", "to", "km"], ["A", "B", 2]], hide)
    assert distance(metric, "A", "B") == 5 and not warning


def lines(*each):
    features = [
        {
            "type": "Feature",
            "properties": about,
            "geometry": {"type": "LineString", "coordinates": at},
        }
        for at, about in each
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_lines_meet_round_the_globe(tmp_path):
    metric, _ = load(tmp_path, lines(([[189, 0], [190, 0]], {}), ([[-170, 0], [-169, 0]], {})))
    assert distance(metric, "0", "3") == pytest.approx(2 * DEGREE, rel=1e-5)


@pytest.mark.parametrize("start", [1, 0.5])
def test_lines_that_nearly_meet_are_joined_on_request(tmp_path, start):
    text = lines(([[0, 0], [1, 0]], {}), ([[start, 4e-6], [start, 1]], {}))
    metric, warning = load(tmp_path, text)
    assert distance(metric, "0", "3") == float("inf") and "--join 1" in warning
    metric, warning = load(tmp_path, text, join=1)
    assert distance(metric, "0", "3") == pytest.approx((start + 1) * DEGREE, rel=1e-4)


@pytest.mark.parametrize(
    ("height", "about", "meet"),
    [
        ([6], {}, False),
        ([], {"bridge": "yes"}, False),
        ([], {"tunnel": "yes"}, False),
        ([0.5], {}, True),
        ([], {"bridge": 0.0}, True),
    ],
)
def test_a_bridge_is_no_junction(tmp_path, height, about, meet):
    road = [[x, 0, *[0] * len(height)] for x in (-1, 0, 1)]
    metric, _ = load(tmp_path, lines((road, {}), ([[0, y, *height] for y in (-1, 0, 1)], about)))
    assert len(set(metric._components())) == (1 if meet else 2)


def test_a_pbf_file_is_sent_to_a_tool_that_reads_it(tmp_path):
    assert "osmium" in refusal(tmp_path, b"\0\0\0\x0d\x0a\x09OSMHeader")
