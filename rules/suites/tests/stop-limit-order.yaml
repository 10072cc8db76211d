title: Stop Limit Order
purpose: The client follows a stop limit order through its trigger, a fill and a cancel.
when: {order_entry: true, order_types: stop-limit}
steps:
  - {use: order, text: Send a stop limit order for more than 1., where: {OrdType: StopLimit, OrderQty: {above: 1}}}
  - {include: stop-triggers}
