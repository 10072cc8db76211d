title: FAK Order
purpose: The client handles a fill-and-kill order that trades.
when: {order_entry: true, order_qualifiers: fak}
steps:
  - {use: fak-order, text: Send a limit fill-and-kill order for more than 10., where: {OrderQty: {above: 10}}}
  - {include: acked-and-filled}
