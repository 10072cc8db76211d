title: Bi-Directional Gap Scenario (Resend Mass Quotes)
layer: session
purpose: The client resends the mass quotes that CME did not apply, and recovers a gap of its own.
when: {mass_quote: true, not_applied_responses: resend}
rules: [Client's numbers, Exchange's numbers]
trigger: 3
steps:
  - {use: quote, text: Send three two-sided mass quotes., id: sent, count: 3, where: {rejected: false}}
  - {use: quote-accepted, text: Receive an acknowledgement., after: sent#1}
  - {use: not-applied, after: ack}
  - text: Resend all the mass quotes that the NotApplied names, with their first numbers.
    send: mass-quote
    id: resent
    answers: not-applied
    where: {resend: true, SeqNum: $sent.SeqNum, abandoned: 0}
    alternative: {send: sequence, after: not-applied, answers: not-applied, where: {gap_fill: true}}
  - {include: resend-then-gap}
