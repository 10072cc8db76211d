title: Mid-Week Connection (Initialization and Binding) with New UUID
layer: session
purpose: After changing its UUID, the client recovers what was published under the old one.
when: {order_entry: true, midweek_connections: new-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: {after_step: 6, when_seen: {use: gap}}
steps:
  - {use: limit-order, text: Send a limit order for an outright., where: {outright: true}}
  - text: Receive the order's acknowledgement, then send Terminate.
    in_order: [{use: acked}, {use: send-terminate}]
  - {include: recovery-under-a-new-uuid}
departs: The Negotiate may come on a new TCP connection to the same gateway, since a Terminate closes the old one.
