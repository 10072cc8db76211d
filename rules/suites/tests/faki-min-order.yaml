title: FAKiMin Order
purpose: The client handles a FAKi order with a minimum quantity.
when: {order_entry: true, order_qualifiers: faki-min}
steps:
  - use: fak-order
    text: Send a FAKi order with a MinQty below its quantity.
    where: {MinQty: {above: 0}, OrderQty: {above: $this.MinQty}}
  - {use: acked}
  - {use: filled, text: Receive fills of at least the minimum., where: {CumQty: {at_least: $order.MinQty}}}
