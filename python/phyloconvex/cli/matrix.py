"""`matrix`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TextIO

from .._output import is_stream
from ..errors import OptionError
from . import arguments, common, explanations, inputs, outputs, wording
from .common import BAD_INPUT, BOUNDS_ONLY, EXACT, Options

if TYPE_CHECKING:
    from ..batch import DistanceMatrix
    from ..batch.writers import MatrixFormat


def add_commands(commands: Any) -> None:
    parser = arguments.add_command(
        commands,
        "matrix",
        matrix,
        "the distances between many trees",
        explanations.metrics(),
        explanations.examples(
            {
                "Every two trees of a sample, without its first quarter": (
                    "matrix examples/sample.nwk --burnin 0.25 -o tbr.csv"
                ),
                "Each gene tree against the species tree, on the taxa that they share": (
                    "matrix examples/genes.nwk --against examples/species.nwk --common-taxa"
                ),
            }
        ),
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help=arguments.FILE_HELP)
    parser.add_argument(
        "--against",
        action="append",
        metavar="FILE",
        help="compare with this file's trees, not with each other; repeat it for more files",
    )
    parser.add_argument(
        "--against-burnin",
        type=arguments.burnin,
        default=0,
        metavar="N",
        help="the burn-in of the --against files, which --burnin does not cut",
    )
    arguments.add_metric(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="where to write the matrix; default: -, standard output",
    )
    parser.add_argument(
        "--format",
        choices=("csv", "tsv", "phylip", "jsonl"),
        help="jsonl has a line for each pair, with its bounds, number of taxa and any error;"
        " default: by the output's suffix, or tsv",
    )
    parser.add_argument("--plot", metavar="FILE", help="also draw a heat map, as SVG, PNG or PDF")
    parser.add_argument(
        "--scatter",
        metavar="FILE",
        help="also draw the trees as points, coloured by file, by classical multidimensional"
        " scaling",
    )
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="keep finished pairs here, and resume from them"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler"
    )
    arguments.add_input_options(parser)
    arguments.add_solver_options(parser)


def _chosen_format(options: Options) -> MatrixFormat:
    from ..batch import writers

    chosen = writers.choose_format(
        options.output or "-", "jsonl" if options.json else options.format
    )
    if chosen == "phylip" and (options.against or options.root_at == "best"):
        raise OptionError(
            "PHYLIP needs a square, symmetric matrix; "
            "leave out --against and --root-at best, or use another format"
        )
    return chosen


def _check_outputs(options: Options, format: str) -> None:
    """Fails before the work, not after it."""
    from ..batch import phylip

    paths = [options.output or "-", options.plot, options.scatter]
    if format == "phylip" and not is_stream(paths[0]):
        paths.append(phylip.names_path(options.output))
    outputs.check(options.files + (options.against or []), paths, options.checkpoint)
    if options.scatter and (options.against or options.root_at == "best"):
        raise OptionError(
            "--scatter needs a square, symmetric matrix; "
            "give all files without --against, and leave out --root-at best"
        )
    for path in filter(None, (options.plot, options.scatter)):
        from .. import plot

        plot.picture_format(path)


def _write(found: DistanceMatrix, path: str | None, format: MatrixFormat) -> bool:
    """Whether the matrix could be written. If not, it has been rescued."""
    from ..batch import writers

    if format == "phylip" and not found.optimal:
        common.tell(
            "PHYLIP cannot hold bounds or errors, so the matrix goes to standard output as TSV"
        )
        path, format = None, "tsv"

    def pairs() -> Iterator[dict[str, object]]:
        for pair in found._pairs():
            if isinstance(pair["error"], str):
                pair["error"] = wording.with_flags(pair["error"])
            yield pair

    sheet = found._sheet()._replace(pairs=pairs)

    def write(out: TextIO) -> None:
        writers.write_stream(sheet, out, format)

    if path is None or outputs.is_stdout(path):
        return outputs.print_or_rescue(write, format)
    return outputs.save_or_print(lambda: writers.write_file(sheet, path, format), write, format)


def _give_notes(found: DistanceMatrix, options: Options) -> None:
    common.note_resolution(found.resolved, options)
    common.note_soft(found.soft)
    if found.best_root:
        common.tell(f"note: the trees of the {found.best_root} took their best root in each pair")
    if options.common_taxa or len({tree._native.taxon_count for tree in found.trees}) > 1:
        least, most = found._overlap[:2]
        if least < most:
            common.tell(
                f"note: pairs were compared on {least} to {most} shared taxa; "
                "--format jsonl gives the number for each"
            )
        elif most and options.common_taxa:
            common.note_shared(most)
    if found.upper is not found.lower:
        retry = "; a longer --time-limit retries only those" if options.checkpoint else ""
        common.tell(f"the time limit passed on some pairs, which are given as lower..upper{retry}")


def _draw(found: DistanceMatrix, files: list[str | None], options: Options) -> None:
    from .. import plot
    from ..batch.labels import short_files

    # With --root-at best and no --against, the columns are the rows again.
    groups = short_files(files) * (len(found.trees) // len(files))
    for path, draw in ((options.plot, plot.draw_matrix), (options.scatter, plot.draw_tree_space)):
        if path:
            plot.save(draw(found, groups=groups), path)


def matrix(options: Options) -> int:
    from ..batch import distance_matrix
    from . import failures, scheduler

    format = _chosen_format(options)
    _check_outputs(options, format)
    arguments.chosen_metric(options.metric, options)
    trees, others = inputs.both_sides(options)
    with scheduler.connected(options.scheduler) as client:
        found = distance_matrix(
            trees,
            options.metric,
            others,
            executor=client,
            checkpoint=options.checkpoint,
            **arguments.solver_arguments(options),
        )
    failures.refuse_if_all_bad(found)
    is_written = _write(found, options.output or None, format)
    _give_notes(found, options)
    has_failures = failures.report(found)
    if options.plot or options.scatter:
        _draw(found, trees.files + (others.files if others else []), options)
    if has_failures or not is_written:
        return BAD_INPUT
    return EXACT if found.optimal else BOUNDS_ONLY
