title: AON Order
purpose: The client sends an all-or-none order.
when: {order_entry: true, order_qualifiers: aon}
steps:
  - use: limit-order
    text: Send an all-or-none order for more than 100.
    where: {ExecInst: {has_bits: 1}, OrderQty: {above: 100}}
    not_checked: that the instrument is an all-or-none one
  - {use: acked}
