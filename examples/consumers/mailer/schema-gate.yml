# This repository contains no contracts. Its readers are checked against the registry.
consumers:
  mailer:
    paths: ["src/main/avro/**"]
