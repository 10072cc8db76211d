title: FAS Limit Order
purpose: The client handles fill-and-store orders that trade, that it cancels, and that CME cancels.
when: {order_entry: true, order_qualifiers: [day, fas, passive]}
steps:
  - use: day-order
    text: Send a fill-and-store order for more than 1000.
    id: first
    where: {OrderQty: {above: 1000}, ExecInst: [0, null]}
  - {use: acked}
  - {include: fill-and-cancel-the-rest}
  - use: day-order
    text: Send a second fill-and-store order for more than 1000 of the instrument.
    where: {OrderQty: {above: 1000}, ExecInst: [0, null], SecurityID: $first.SecurityID}
  - {use: acked}
  - use: order-cancelled
    text: Receive the second order's cancellation, without having asked for it.
    while_working: order
    where: {request: null, ExecRestatementReason: {not: [100, 103, 107]}}
  - use: day-order
    text: Send a passive fill-and-store order for more than 1000 of the instrument.
    where: {ExecutionMode: Passive, OrderQty: {above: 1000}, SecurityID: $first.SecurityID}
    when: {order_qualifiers: passive}
  - {use: acked, when: {order_qualifiers: passive}}
  - {use: filled, when: {order_qualifiers: passive}}
