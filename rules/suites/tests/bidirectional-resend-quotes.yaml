title: Bi-Directional Gap Scenario (Resend Mass Quotes)
layer: session
purpose: The client resends the mass quotes that CME did not apply, and recovers a gap of its own.
when: {mass_quote: true, not_applied_responses: resend}
rules: [Client's numbers, Exchange's numbers]
trigger: 3
steps:
  - {use: quote, text: Send three two-sided mass quotes., id: sent, count: 3}
  - {use: quote-acked, text: Receive an acknowledgement., after: sent#1}
  - {text: Receive NotApplied., receive: not-applied, after: ack, id: not-applied}
  - text: Resend the mass quotes with their first numbers.
    send: mass-quote
    id: resent
    where: {resend: true, SeqNum: $sent.SeqNum}
    alternative: {send: sequence, after: not-applied, where: {gap_fill: true}}
  - {include: resend-then-gap}
