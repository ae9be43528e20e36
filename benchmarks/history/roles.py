"""Writes the facts of roles.dl to $BACKOUT_FACTS, from the Kubernetes roles in the folder manifests. It needs PyYAML."""

import os
from pathlib import Path

import yaml

rows = [
    f"{path}\t{resource}\t{verb}\n"
    for path in sorted(Path("manifests").glob("*-clusterRole*.yaml"))
    for rule in yaml.safe_load(path.read_bytes()).get("rules", [])
    for resource in rule.get("resources", [])
    for verb in rule["verbs"]
]
(Path(os.environ["BACKOUT_FACTS"]) / "grants.facts").write_text("".join(rows))
