title: Re-Setting UUID
layer: session
purpose: When CME will not resume its UUID, the client negotiates a new one.
rules: [uuid-reused, uuid-not-increasing, uuid-mismatch, logon-order, signature-invalid, sequence-not-reset]
trigger: 2
steps:
  - {use: establish, id: refused, provoked: true}
  - {use: receive-terminate, text: Receive Terminate in answer to the Establish., where: {refuses_logon: true}, provoked: true}
  - use: negotiate
    text: Send Negotiate with a new UUID.
    connection: any
    where: {UUID: {not: $refused.UUID}, gateway: $refused.gateway, logons_before: $refused.logons_before}
  - {include: negotiated-logon}
  - {include: heartbeats}
departs: The Negotiate may come on a new TCP connection to the same gateway, since a Terminate closes the old one.
