title: Send an Order on an Existing UDS
purpose: The client sends an order on a user-defined spread.
when: {uds: true, uds_orders: true}
steps:
  - {use: order, text: Send an order on a user-defined spread., where: {uds: true}, essential: uds}
  - {use: acked}
