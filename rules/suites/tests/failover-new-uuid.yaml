title: Failover from Primary to Backup (Initialization and Binding)
layer: failover
purpose: When its gateway fails, the client starts a new UUID on the other one and recovers what it missed.
when: {order_entry: true, fault_tolerance: true, failover_connections: new-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: {after_step: 13, when_seen: {use: gap}}
steps:
  - {use: negotiate, text: Send Negotiate to the primary gateway.}
  - {use: negotiated}
  - {use: establish, where: {UUID: $negotiate.UUID}}
  - {use: established, id: first-logon}
  - {include: failover-orders}
  - {include: failover-new-uuid}
  - {include: orders-after-failover}
departs: One passage gives the "Day / FAK" order TimeInForce 3; 0 counts too.
