consumers:
  billing:
    paths: ["services/billing/src/main/avro/**"]
  # The workflow checks the mailer's repository out into this directory.
  mailer:
    paths: ["checkouts/mailer/src/main/avro/**"]
    owners: ["@acme/growth"]

consumersKnown: ["acme.users.*"]
