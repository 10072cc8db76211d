title: Market-Limit Order
purpose: The client sends a market-limit order, and cancels what does not trade.
when: {order_entry: true, order_types: market-limit}
steps:
  - {use: order, text: Send a market-limit order for more than 1., where: {OrdType: K, OrderQty: {above: 1}}}
  - {use: acked}
  - {include: fill-and-cancel-the-rest}
