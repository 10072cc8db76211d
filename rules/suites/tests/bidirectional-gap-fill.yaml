title: Bi-Directional Gap Scenario (Sequence Gap Fill)
layer: session
purpose: The client recovers a gap of its own, and answers NotApplied with a gap fill.
when: {order_entry: true, not_applied_responses: gap-fill}
rules: [Client's numbers, Exchange's numbers]
trigger: 5
steps:
  - text: Send four limit day or fill-and-kill orders for one outright.
    id: sent
    in_order:
      - {use: day-or-fak-order, id: first, where: {outright: true, rejected: false}}
      - {use: day-or-fak-order, count: 3, where: {SecurityID: $first.SecurityID, rejected: false}}
  - {use: gap, after: sent#1}
  - {include: gap-then-gap-fill}
departs:
  - One screen of the cgw manual opens with mass quotes; its on-demand screen and BrokerTec's manual have orders.
  - iLink 3 has no Sequence Reset. Its gap fill is a Sequence with the next number that the client will use.
