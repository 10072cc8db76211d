title: Process Real-Time Messages During a Resend Response
layer: session
purpose: The client copes with live messages in the middle of a replay.
when: {order_entry: true, order_qualifiers: [day, fas, passive]}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {use: interleaved}}
steps:
  - text: Send three limit day orders for one outright.
    in_order:
      - {use: day-order, id: first, where: {outright: true, rejected: false}}
      - {use: day-order, count: 2, where: {SecurityID: $first.SecurityID, rejected: false}}
  - {use: gap, after: first}
  - {include: live-during-replay}
departs: The cgw manual shows the mass quote test's steps as this test's on-demand screen; both formats use orders.
