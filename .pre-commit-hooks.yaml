- id: schema-gate
  name: schema-gate
  description: Stops a commit from breaking the consumers of its Avro, Protobuf and JSON schemas.
  entry: schema-gate check
  language: node
  # A commit that only deletes a schema passes no file name, and the gate finds the changed files itself.
  pass_filenames: false
  always_run: true
