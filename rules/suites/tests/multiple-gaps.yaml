title: Receiving and Processing Multiple Gaps
layer: session
purpose: The client notices a second gap while it recovers the first.
when: {order_entry: true}
rules: [Exchange's numbers]
trigger: 2
recognised_at: 4
steps:
  - text: Send five limit orders for 1 of one instrument.
    in_order:
      - {use: limit-order, id: first, where: {OrderQty: 1, rejected: false}}
      - {use: limit-order, count: 4, where: {OrderQty: 1, SecurityID: $first.SecurityID, rejected: false}}
  - {use: gap, after: first}
  - {include: two-gaps}
