"""Print the JSON schema of a configuration file, for editors and validators.

Usage: python scripts/write_schema.py > workflow/schemas/config.schema.json
"""

import json
from typing import Any

from fourier_edges.benchmark.config import FOLLOWING_GRID, Config

NUMBER_AS_TEXT = {"type": "string", "pattern": r"^[0-9.+-]+[eE][+-]?[0-9]+$"}  # YAML's 1e-3


def schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    written = _as_written(Config.model_json_schema())
    following = {"type": "string", "pattern": f"^{FOLLOWING_GRID}$"}
    written["$defs"]["Sweep"]["properties"]["J"]["anyOf"].append(following)
    return dialect | written


def _as_written(node: Any) -> Any:
    """A file is merged over the defaults, so any key may be absent or null. An axis may be one
    value."""
    if isinstance(node, list):
        return list(map(_as_written, node))
    if not isinstance(node, dict):
        return node
    node = {
        key: _as_written(value) for key, value in node.items() if key not in ("required", "title")
    }
    for key in {"properties", "patternProperties"} & node.keys():
        node[key] = {name: {"anyOf": [each, {"type": "null"}]} for name, each in node[key].items()}
    if node.get("type") == "number":
        return {"anyOf": [node, NUMBER_AS_TEXT]}
    return {"anyOf": [node, node["items"]]} if node.get("minItems") == 1 else node


if __name__ == "__main__":
    print(json.dumps(schema(), indent=1))
