"""`sfqed tables`: one module for each subcommand."""

from ..._group import PackageGroup

command = PackageGroup("tables", package=__name__, help="Write or audit a host's lookup tables.")
