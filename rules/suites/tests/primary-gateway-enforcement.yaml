title: Primary Gateway Connection Enforcement
layer: session
purpose: The client moves to the other gateway when the one that it tries first refuses its logon.
rules: [Logon, Client's numbers]
trigger: 3
steps:
  - {text: Send Negotiate or Establish to the primary gateway., send: [negotiate, establish], id: first}
  - text: Receive the logon's refusal.
    given: failover
    receive: [negotiation-reject, establishment-reject, terminate]
    where: {refuses_logon: true}
    provoked: true
  - text: Log on to the other gateway; on BrokerTec, with Negotiate.
    one_of:
      - {use: log-on-elsewhere, when: {suite: cgw}}
      - {use: log-on-elsewhere, send: negotiate, when: {suite: brokertec}}
  - {text: Receive the EstablishmentAck., receive: establishment-ack, where: {FaultToleranceIndicator: {not: Backup}}}
  - {include: heartbeats-and-logoff}
departs:
  - A Terminate counts as a refusal, since CME may answer a logon with one.
  - The second logon must be the next, and come within ten minutes, so that an unrelated one does not excuse the refusal.
