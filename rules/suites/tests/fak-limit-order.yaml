title: FAK Order
purpose: The client handles a fill-and-kill order that trades.
when: {order_entry: true, order_qualifiers: fak}
steps:
  - use: fak-order
    text: Send a limit fill-and-kill order for more than 10, with no ExecInst or MinQty.
    where: {OrderQty: {above: 10}, ExecInst: [0, null], MinQty: [0, null]}
  - {include: acked-and-filled}
