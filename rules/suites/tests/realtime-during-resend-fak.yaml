title: Process Real-Time Messages for FAK During a Resend Response
layer: session
purpose: A client that sends immediate orders copes with live messages in the middle of a replay.
when: {order_entry: true, order_qualifiers: [fak, faki, faki-min, fok]}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {use: interleaved}}
steps:
  - text: Send three fill-and-kill orders for one outright; on BrokerTec, fill-or-kill will do.
    in_order:
      - id: first
        one_of:
          - {use: order, where: {TimeInForce: FillAndKill, outright: true, rejected: false}, when: {suite: cgw}}
          - use: order
            where: {TimeInForce: [FillAndKill, FillOrKill], outright: true, rejected: false}
            when: {suite: brokertec}
      - use: order
        count: 2
        where: {TimeInForce: FillAndKill, SecurityID: $first.SecurityID, rejected: false}
        when: {suite: cgw}
      - use: order
        count: 2
        where: {TimeInForce: [FillAndKill, FillOrKill], SecurityID: $first.SecurityID, rejected: false}
        when: {suite: brokertec}
  - {use: gap, after: first}
  - {include: live-during-replay}
