title: Failover from Primary to Backup (Binding without Initialization)
layer: failover
purpose: When its gateway fails, the client resumes its UUID on the other one and recovers what it missed.
when: {order_entry: true, fault_tolerance: true, failover_connections: same-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: {after_step: 9, when_seen: {use: gap}}
steps:
  - {use: establish, text: Send Establish to the primary gateway.}
  - {use: established, id: first-logon}
  - {include: failover-orders}
  - {include: failover-same-uuid}
  - {include: orders-after-failover}
departs:
  - One passage gives the "Day / FAK" order TimeInForce 3; 0 counts too.
  - The manual has an Establish after the failure. A standby connection that is promoted counts too.
