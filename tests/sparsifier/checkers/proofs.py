"""Proofs of optimality for the tests to check and to damage."""

import json

import numpy as np

from adapters import solve
from sparsify_plugin.checkers.migration import as_version_3
from sparsify_plugin.checkers.nodes import nodes_along, task_of


def proof_of(task, folder):
    """The content of the certificate that `solve` writes, in version 3."""
    solve(task, "builtin", certificate=folder / "proof.json", threads=1)
    content = json.loads((folder / "proof.json").read_text())
    if content["version"] == 1:
        content = as_version_3(content, nodes_along(task_of(task), np.array(content["tour"])))
        content["version"] = 3
    return content
