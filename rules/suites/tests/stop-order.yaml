title: Stop Order
purpose: The client follows a stop order with protection through its trigger, a fill and a cancel.
when: {order_entry: true, order_types: stop}
steps:
  - {use: order, text: Send a stop order for more than 1., where: {OrdType: StopwithProtection, OrderQty: {above: 1}}}
  - {include: stop-triggers}
