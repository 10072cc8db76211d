title: Only Best Order
purpose: The client sends an Only Best order.
when: {order_entry: true, order_qualifiers: only-best}
steps:
  - use: limit-order
    text: Send an Only Best order for more than 1.
    where: {ExecInst: {has_bits: 2}, OrderQty: {above: 1}}
    not_checked: that its price is the best in the book
  - {use: acked}
