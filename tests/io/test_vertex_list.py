"""The public vertex list, which is read without the graph."""

import openpyxl
import pytest

from workbench.io.read import read_vertices

NAMES = ["#tag", "Ann Lee", "Bob", "Zoë"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3\n1\n\n2\n", [1, 2, 3]),
        ("1 2 3", [1, 2, 3]),
        ("1,2,3\n", [1, 2, 3]),
        ("Mitglied\n1\n2\n3\n", [1, 2, 3]),
        ("# the club\nid\n1\n2\n3\n", [1, 2, 3]),
        ("Label;Id\nx;1\ny;2\nz;3\n", [1, 2, 3]),
        ("1 red\n2 red\n3 blue\n", [1, 2, 3]),
        ("Ann Lee\n#tag\n Bob \nZoë\n", NAMES),
        ('Club members, 2020\n\nname,age\n"Ann Lee",3\n#tag,4\nBob,5\nZoë,6\n', NAMES),
        ("Lee, Ann\nLee, Bob\n", ["Lee, Ann", "Lee, Bob"]),
    ],
)
def test_layouts(tmp_path, text, expected):
    path = tmp_path / "vertices.txt"
    path.write_text(text, "utf-16")
    assert list(read_vertices(path).graph) == expected


def test_a_column_can_be_named_and_a_workbook_gives_its_sheet_of_nodes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["source", "target"])
    sheet = book.create_sheet("Nodes")
    for row in [("id", "alias"), (1, "x"), (2, "y")]:
        sheet.append(row)
    book.save(path := tmp_path / "club.xlsx")
    assert list(read_vertices(path).graph) == [1, 2]
    assert list(read_vertices(path, "alias").graph) == list(read_vertices(path, "2").graph)
    assert list(read_vertices(path, "2").graph) == ["x", "y"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("id\n", "no vertices"),
        ("source,target\na,b\n", "lists edges"),
        ("1,2\n1,3\n", "share a label"),
        ("graph [ node [ id 1 ] ]", "gml"),
    ],
)
def test_what_is_no_vertex_list(tmp_path, text, cause):
    path = tmp_path / "vertices.txt"
    path.write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_vertices(path)
