title: Mid-Week Connection for Mass Quote Systems (Binding without Initialization)
layer: session
purpose: The client resumes its UUID after logging off, and recovers what it missed meanwhile.
when: {mass_quote: true, midweek_connections: same-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: 3
recognised_at: 4
steps:
  - {use: quote, text: Send a two-sided mass quote for more than 5., where: {sizes: {above: 5}}}
  - text: Receive the mass quote's acknowledgement, then send Terminate.
    in_order: [{use: quote-accepted}, {use: send-terminate}]
  - use: establish
    text: Send Establish with the same UUID.
    connection: any
    where: {UUID: $ack.UUID, segment: $ack.segment}
  - {use: established}
  - text: Ask for the undelivered execution report, receive it, then send a Sequence.
    in_order: [{send: retransmit-request, id: request}, {use: report-retransmitted}, {use: send-sequence}]
  - {use: receive-sequence}
