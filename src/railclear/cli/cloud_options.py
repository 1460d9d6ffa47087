"""The flags for point clouds. Each fills the key of its name in a job's `[cloud]` table."""

import click

from railclear.cli.folding import together

cloud_options = together(
    click.option(
        "--step", "cloud__step_m", type=float, metavar="M", help="Length of a cloud's slices (default 1)."
    ),
)
