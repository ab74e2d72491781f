# Two tables that Debezium captures from PostgreSQL. The envelopes are what the connector registers.
# Consumers upgrade before the database migrates, and they replay the compacted topics from the start.
mode: BACKWARD_TRANSITIVE
products:
  customers:
    namespaces: [shop.public.customers]
    topics:
      shop.public.customers: { key: shop.public.customers.Key, value: shop.public.customers.Envelope }
  orders:
    namespaces: [shop.public.orders]
    topics:
      shop.public.orders: { key: shop.public.orders.Key, value: shop.public.orders.Envelope }
  payments:
    namespaces: [shop.public.payments]
# A third table has no schema files. The gate derives its schemas from the SQL migrations.
cdc:
  - connector: connect/payments.json
    migrations: ["db/migration/**"]
