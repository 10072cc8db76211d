title: FAKi Order
purpose: The client handles a FAKi order that is eliminated, and one that trades.
when: {order_entry: true, order_qualifiers: faki}
steps:
  - {use: fak-order, text: Send a limit FAKi order.}
  - {include: acked-and-eliminated}
  - text: Send a FAKi order for more than 1000, or for more than 1 on demand.
    one_of:
      - {use: fak-order, where: {OrderQty: {above: 1000}}, when: {format: pre-registered}}
      - {use: fak-order, where: {OrderQty: {above: 1}}, when: {format: on-demand}}
  - {include: acked-and-filled}
note: FAKi is TimeInForce 3. Whether it also needs the not-held bit is not confirmed, so either form counts.
