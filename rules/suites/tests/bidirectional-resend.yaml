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
      - {use: day-or-fak-order, id: first, where: {outright: true, rejected: false}}
      - {use: day-or-fak-order, count: 2, where: {Side: $first.Side, SecurityID: $first.SecurityID, rejected: false}}
  - {use: acked, text: Receive an acknowledgement., about: sent, after: sent#1}
  - {use: not-applied, after: ack}
  - text: Resend all the orders that the NotApplied names, with their first numbers.
    send: new-order
    id: resent
    answers: not-applied
    about: sent
    where: {resend: true, abandoned: 0}
    alternative: {send: sequence, after: not-applied, answers: not-applied, where: {gap_fill: true}}
  - {include: resend-then-gap}
departs: The title allows fill-and-kill orders and the steps say day; either counts.
