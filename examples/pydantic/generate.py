"""Writes the JSON Schema of each event into build/schemas."""

import json
from pathlib import Path

from shop.events import OrderPlaced

output_directory = Path(__file__).parent / "build" / "schemas"
output_directory.mkdir(parents=True, exist_ok=True)
for model in [OrderPlaced]:
    (output_directory / f"{model.__name__}.json").write_text(json.dumps(model.model_json_schema(), indent=2) + "\n")
