products:
  users:
    namespaces: [acme.users]
    owners: ["@acme/identity"]
    topics:
      users: { key: acme.users.UserId, value: acme.users.User, partitions: 6 }
  orders:
    namespaces: [acme.orders]
    owners: ["@acme/checkout"]
    topics:
      orders: { key: acme.orders.OrderId, value: acme.orders.Order, partitions: 12 }
  common:
    namespaces: [acme.common]
    owners: ["@acme/platform"]
