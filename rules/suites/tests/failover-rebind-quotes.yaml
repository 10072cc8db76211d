title: Failover from Primary to Backup for Mass Quoting Systems (Binding without Initialization)
layer: failover
purpose: When its gateway fails, a quoting client resumes its UUID on the other one and recovers what it missed.
when: {mass_quote: true, fault_tolerance: true, failover_connections: same-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: {after_step: 8, when_seen: {use: gap}}
steps:
  - {use: establish, text: Send Establish to the primary gateway.}
  - {use: established, id: first-logon}
  - {include: failover-quote}
  - {include: failover-same-uuid}
  - {include: quotes-after-failover}
departs: The manual has an Establish after the failure. A standby connection that is promoted counts too.
