title: Process Real-Time Messages for FAK During a Resend Response
layer: session
purpose: A client that sends immediate orders copes with live messages in the middle of a replay.
when: {order_entry: true, order_qualifiers: [fak, fok]}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {receive: any-report, after: request, where: {interleaved: true}}}
steps:
  - text: Send three fill-and-kill orders for an outright; on BrokerTec, fill-or-kill will do.
    one_of:
      - {use: order, count: 3, where: {TimeInForce: FillAndKill, outright: true}, when: {suite: cgw}}
      - {use: order, count: 3, where: {TimeInForce: [FillAndKill, FillOrKill], outright: true}, when: {suite: brokertec}}
  - {use: gap, after: order#1}
  - {include: live-during-replay}
