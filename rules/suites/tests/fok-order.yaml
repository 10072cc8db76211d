title: FOK Order
purpose: The client handles a fill-or-kill order that is eliminated, and one that trades.
when: {order_entry: true, order_qualifiers: fok}
steps:
  - {use: limit-order, text: Send a limit fill-or-kill order., id: first, where: {TimeInForce: FillOrKill}}
  - {include: acked-and-eliminated}
  - use: limit-order
    text: Send a second limit fill-or-kill order for the instrument, for more than 10.
    where: {TimeInForce: FillOrKill, OrderQty: {above: 10}, SecurityID: $first.SecurityID}
  - {include: acked-and-filled}
