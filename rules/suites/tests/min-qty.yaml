title: Manage Minimum Quantity
purpose: The client handles an order with a minimum quantity that is eliminated, and one that trades.
when: {order_entry: true, min_quantity: true}
steps:
  - use: fak-order
    text: Send a limit fill-and-kill order with a minimum quantity.
    id: first
    where: {MinQty: {above: 0}, ExecInst: [0, null]}
  - {include: acked-and-eliminated}
  - use: fak-order
    text: Send a second limit fill-and-kill order with a minimum quantity, for the same instrument.
    where: {MinQty: {above: 0}, ExecInst: [0, null], SecurityID: $first.SecurityID}
  - {include: acked-and-filled}
