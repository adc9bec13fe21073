"""Proofs of optimality for the tests to check and to damage."""

import json

from adapters import solve


def proof_of(task, folder):
    """The content of the certificate that `solve` writes, in version 3."""
    solve(task, "builtin", certificate=folder / "proof.json", threads=1)
    content = json.loads((folder / "proof.json").read_text())
    return content
