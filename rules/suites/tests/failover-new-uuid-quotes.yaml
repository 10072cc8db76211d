title: Failover from Primary to Backup for Mass Quoting Systems (Initialization and Binding)
layer: failover
purpose: When its gateway fails, a quoting client starts a new UUID on the other one and recovers what it missed.
when: {mass_quote: true, fault_tolerance: true, failover_connections: new-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: {after_step: 12, when_seen: {use: gap}}
steps:
  - {use: negotiate, text: Send Negotiate to the primary gateway.}
  - {use: negotiated}
  - {use: establish, where: {UUID: $negotiate.UUID}}
  - {use: established, id: first-logon}
  - {include: failover-quote}
  - {include: failover-new-uuid}
  - {include: quotes-after-failover}
