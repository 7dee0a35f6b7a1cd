"""`python -m ktst_plugin` is the `ktst` command."""

from .cli.main import console

console()
