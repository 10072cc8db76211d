title: Mid-Week Connection (Initialization and Binding) with New UUID for Mass Quote Systems
layer: session
purpose: After changing its UUID, a quoting client recovers what was published under the old one.
when: {mass_quote: true, midweek_connections: new-uuid}
rules: [Logon, Client's numbers, Exchange's numbers]
trigger: {after_step: 6, when_seen: {use: gap}}
steps:
  - {use: quote, text: Send a two-sided mass quote for more than 5., where: {sizes: {above: 5}, accepted_count: {at_least: 1}}}
  - text: Receive the mass quote's acknowledgement or a fill, then send Terminate.
    in_order: [{receive: [mass-quote-ack, fill], id: ack, answers: quote}, {use: send-terminate}]
  - {include: recovery-under-a-new-uuid}
departs:
  - The manual has an execution report acknowledge the quote; a quote has its own acknowledgement.
  - The Negotiate may come on a new TCP connection to the same gateway, since a Terminate closes the old one.
