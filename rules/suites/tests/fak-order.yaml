title: FAK Order
purpose: The client handles a fill-and-kill order that is eliminated, and one that trades.
when: {order_entry: true, order_qualifiers: fak}
steps:
  - {use: fak-order, id: first}
  - {include: acked-and-eliminated}
  - {use: fak-order, text: Send a second limit fill-and-kill order for the instrument., where: {SecurityID: $first.SecurityID}}
  - {include: acked-and-filled}
