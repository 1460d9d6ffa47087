"""The flags for point clouds. Each fills the key of its name in a job's `[cloud]` table."""

import click

from railclear.cli.folding import together

cloud_options = together(
    click.option(
        "--step", "cloud__step_m", type=float, metavar="M", help="Length of a cloud's slices (default 1)."
    ),
    click.option(
        "--reach",
        "cloud__reach_m",
        type=float,
        metavar="M",
        help="A cloud's points beyond this are far from the track (default 15).",
    ),
    click.option(
        "--workers", "cloud__workers", type=int, metavar="N", help="Cores for clouds (default: all)."
    ),
    click.option(
        "--scheduler",
        "cloud__scheduler",
        metavar="ADDRESS",
        help="Read a cloud's tiles on this Dask cluster.",
    ),
)
