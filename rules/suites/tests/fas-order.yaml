title: FAS Limit Order
purpose: The client handles fill-and-store orders that trade, that it cancels, and that CME cancels.
when: {order_entry: true, order_qualifiers: [fas, day]}
steps:
  - {use: day-order, text: Send a fill-and-store order for more than 1000., where: {OrderQty: {above: 1000}}}
  - {use: acked}
  - {include: fill-and-cancel-the-rest}
  - {use: day-order, text: Send another., where: {OrderQty: {above: 1000}}}
  - {use: acked}
  - {use: order-cancelled}
  - use: day-order
    text: Send a passive fill-and-store order for more than 1000.
    where: {ExecutionMode: Passive, OrderQty: {above: 1000}}
    when: {order_qualifiers: passive}
  - {use: acked, when: {order_qualifiers: passive}}
  - {use: filled, when: {order_qualifiers: passive}}
note: That fill-and-store is TimeInForce 0 is not confirmed by CME's documents.
