title: Process Real-Time Messages During a Resend Response
layer: session
purpose: The client copes with live messages in the middle of a replay.
when: {order_entry: true, order_qualifiers: [day, fas]}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {receive: any-report, after: request, where: {interleaved: true}}}
steps:
  - {use: day-order, text: Send three limit day orders for an outright., count: 3, where: {outright: true}}
  - {use: gap, after: order#1}
  - {include: live-during-replay}
departs: The cgw manual shows the mass quote test's steps as this test's on-demand screen; both formats use orders.
