title: Market Order
purpose: The client sends a market order with protection, and cancels what does not trade.
when: {order_entry: true, order_types: market}
steps:
  - {use: order, text: Send a market order for more than 1., where: {OrdType: "1", OrderQty: {above: 1}}}
  - {use: acked}
  - {include: fill-and-cancel-the-rest}
