title: Bi-Directional Gap Scenario (Resend Orders)
layer: session
purpose: The client resends the orders that CME did not apply, and recovers a gap of its own.
when: {order_entry: true, not_applied_responses: resend}
rules: [Client's numbers, Exchange's numbers]
trigger: 3
steps:
  - text: Send three limit day or fill-and-kill orders on one side of an outright.
    id: sent
    in_order:
      - {use: day-or-fak-order, id: first, where: {outright: true}}
      - {use: day-or-fak-order, count: 2, where: {Side: $first.Side, SecurityID: $first.SecurityID}}
  - {use: acked, text: Receive an acknowledgement., about: sent, after: sent#1}
  - {text: Receive NotApplied., receive: not-applied, after: ack, id: not-applied}
  - text: Resend the orders with their first numbers.
    send: new-order
    id: resent
    about: sent
    where: {resend: true}
    alternative: {send: sequence, after: not-applied, where: {gap_fill: true}}
  - {include: resend-then-gap}
departs: The title allows fill-and-kill orders and the steps say day; either counts.
