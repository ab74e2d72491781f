generated: ["build/schemas/*.json"]

# Only a registry needs this. A JSON Schema with no $id is named after its path.
subjects:
  build.schemas.OrderPlaced: orders-value
