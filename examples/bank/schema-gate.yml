# An event-sourced bank account. Stored events are replayed for ever, so the default mode, FULL_TRANSITIVE, fits.
products:
  bank:
    namespaces: [acme.bank]
    topics:
      account-events:
        key: acme.bank.AccountId
        value: ["acme.bank.event.*"]
        partitions: 12
        config: { retention.ms: -1 }
events:
  types: ["acme.bank.event.*"]
