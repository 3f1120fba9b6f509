from dataclasses import replace

import numpy as np
import pytest

import phyloconvex as pc
from phyloconvex import plot
from phyloconvex.cli import main
from phyloconvex.plot import heat_map, tree_space
from test_plot import key, texts, words

RUN = ["((a,b),(c,d),e);", "((a,b),(c,d),e);", "((a,c),(b,d),e);"]
OTHER_RUN = ["((a,d),(b,e),c);", "((a,e),(b,c),d);"]


@pytest.fixture
def files(tmp_path):
    """Two runs with one file name, in different folders."""
    paths = [tmp_path / folder / "run.t" for folder in ("one", "two")]
    for path, trees in zip(paths, (RUN, OTHER_RUN)):
        path.parent.mkdir()
        path.write_text("\n".join(trees))
    return paths


@pytest.fixture
def matrix(files):
    return pc.distance_matrix([tree for file in files for tree in pc.read_trees(file)])


def with_flaws(matrix):
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    lower[1, 3] = upper[1, 3] = -1
    upper[3, 4] += 1
    return replace(matrix, lower=lower, upper=upper)


def test_a_heat_map_has_a_line_between_files(matrix):
    across, down = plot.draw(matrix).axes[0].lines
    assert across.get_ydata()[0] == down.get_xdata()[0] == 2.5
    assert not plot.draw_matrix(matrix, groups=["all"] * 5).axes[0].lines
    with pytest.raises(pc.OptionError, match="each of the 5 trees"):
        plot.draw_matrix(matrix, groups=["one"])


def test_a_large_heat_map_is_labelled_by_file():
    matrix = pc.distance_matrix(RUN * 20, others=OTHER_RUN)
    axes = plot.draw_matrix(matrix, groups=["x"] * 45 + ["y"] * 15 + ["z"] * 2).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["x (45)", "y (15)"]
    assert [line.get_ydata()[0] for line in axes.lines] == [44.5]


def test_na_cells_differ_from_cells_with_bounds(matrix):
    figure = plot.draw(with_flaws(matrix))
    assert key(figure) == ["NA: not compared", "only bounds"]
    flaws = figure.axes[0].images[1].get_array().filled(0)
    assert np.argwhere(flaws).tolist() == [[1, 3], [3, 4]]
    assert flaws[1, 3] != flaws[3, 4]


def test_thinning_is_stated_and_hides_no_na_cell(matrix, monkeypatch):
    monkeypatch.setattr(heat_map, "MOST_SHOWN", 3)
    figure = plot.draw(with_flaws(matrix))
    assert "1 cell in 4 shown" in words(figure)[0]
    assert np.argwhere(figure.axes[0].images[1].get_array().filled(0)).tolist() == [[0, 1], [1, 2]]


def test_scaling_recovers_points_in_a_plane():
    distances = np.array([[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]])
    points, shares = tree_space.classical_scaling(distances)
    assert np.linalg.norm(points[:, None] - points, axis=2) == pytest.approx(distances)
    assert shares == pytest.approx([16 / 25, 9 / 25])


def test_a_scatter_has_a_colour_for_each_file_and_larger_marks_for_repeats(matrix):
    figure = plot.draw_tree_space(matrix)
    assert key(figure) == ["run.t (3 trees)", "run.t#2 (2 trees)"]
    first, second = figure.axes[0].collections
    assert first.get_edgecolor().tolist() != second.get_edgecolor().tolist()
    small, large = sorted(first.get_sizes())
    assert large == 2 * small


@pytest.mark.parametrize("count", [1, 2])
def test_equal_trees_are_one_point(count):
    [marks] = plot.draw_tree_space(pc.distance_matrix(RUN[:count])).axes[0].collections
    assert marks.get_offsets().tolist() == [[0, 0]]


def test_a_scatter_states_what_it_leaves_out(matrix, monkeypatch):
    monkeypatch.setattr(tree_space, "MOST_POINTS", 2)
    [notes] = words(plot.draw_tree_space(replace(matrix, tree_errors={0: "unreadable"})))
    assert "1 tree in 2 shown; 1 tree left out as NA" in notes


def test_a_scatter_refuses_missing_distances(matrix):
    with pytest.raises(pc.InexactError, match="could not be compared"):
        plot.draw_tree_space(pc.distance_matrix([*RUN, "((a,b),(c,d),z);"]))
    with pytest.raises(pc.InexactError, match="only bounds"):
        plot.draw_tree_space(replace(matrix, upper=matrix.upper + 1))
    with pytest.raises(pc.OptionError, match="square"):
        plot.draw_tree_space(pc.distance_matrix(RUN, others=OTHER_RUN))


def test_the_command_tells_files_apart_by_their_folders(files, tmp_path, capsys):
    picture = tmp_path / "s.svg"
    assert main(["matrix", *map(str, files), "--scatter", str(picture)]) == 0
    assert {"one/run.t (3 trees)", "two/run.t (2 trees)"} <= texts(picture.read_bytes())
    against = [str(files[0]), "--against", str(files[1])]
    assert main(["matrix", *against, "--plot", str(picture)]) == 0
    assert main(["matrix", *against, "--scatter", str(picture)]) == 2
    assert "without --against" in capsys.readouterr().err
    best = ["--metric", "rspr", "--root-at", "best", "--plot", str(picture)]
    assert main(["matrix", "((a,b),(c,d));((a,c),(b,d));", *best]) == 0
