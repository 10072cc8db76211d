title: Mid-Week Connection (Binding without Initialization)
layer: session
purpose: The client resumes its UUID and its numbers after logging off.
when: {order_entry: true, midweek_connections: same-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: 3
recognised_at: 4
steps:
  - text: Send two limit orders for one outright.
    id: sent
    in_order:
      - {use: limit-order, id: first, where: {outright: true, rejected: false}}
      - {use: limit-order, where: {SecurityID: $first.SecurityID, rejected: false}}
  - text: Receive an acknowledgement, then send Terminate.
    in_order: [{use: acked, about: sent, after: first}, {use: send-terminate}]
  - use: establish
    text: Send Establish with the same UUID.
    connection: any
    where: {UUID: $ack.UUID, segment: $ack.segment, last_logon_at: {below: $ack.position}}
  - {use: established, where: {recovering: {not: mass-quote}}}
  - {include: heartbeats}
