title: FAKi Order
purpose: The client handles a FAKi order that is eliminated, and one that trades.
when: {order_entry: true, order_qualifiers: faki}
steps:
  - {use: fak-order, text: Send a limit FAKi order with no MinQty., id: first, where: {MinQty: [0, null]}}
  - {include: acked-and-eliminated}
  - text: Send a second FAKi order for the instrument, for more than 1000, or for more than 1 on demand.
    one_of:
      - use: fak-order
        where: {OrderQty: {above: 1000}, MinQty: [0, null], SecurityID: $first.SecurityID}
        when: {format: pre-registered}
      - use: fak-order
        where: {OrderQty: {above: 1}, MinQty: [0, null], SecurityID: $first.SecurityID}
        when: {format: on-demand}
  - {include: acked-and-filled}
note: FAKi is TimeInForce 3. CME's pages disagree on where it needs the not-held bit, so either form counts.
