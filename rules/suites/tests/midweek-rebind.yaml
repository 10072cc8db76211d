title: Mid-Week Connection (Binding without Initialization)
layer: session
purpose: The client resumes its UUID and its numbers after logging off.
when: {order_entry: true, midweek_connections: same-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: 3
recognised_at: 4
steps:
  - {use: limit-order, text: Send two limit orders for an outright., count: 2, where: {outright: true}}
  - text: Receive an acknowledgement, then send Terminate.
    in_order: [{use: acked, after: order#1}, {use: send-terminate}]
  - use: establish
    text: Send Establish with the same UUID.
    connection: any
    where: {UUID: $ack.UUID, segment: $ack.segment}
  - {use: established}
  - {include: heartbeats}
