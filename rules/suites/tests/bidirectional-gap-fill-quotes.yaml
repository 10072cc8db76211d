title: Bi-Directional Gap Scenario (Sequence Gap Fill for Mass Quotes)
layer: session
purpose: A quoting client recovers a gap of its own, and answers NotApplied with a gap fill.
when: {mass_quote: true, not_applied_responses: gap-fill}
rules: [Client's numbers, Exchange's numbers]
trigger: 5
steps:
  - {use: quote, text: Send four two-sided mass quotes., id: sent, count: 4, where: {rejected: false}}
  - {use: gap, after: sent#1}
  - {include: gap-then-gap-fill}
departs: iLink 3 has no Sequence Reset. Its gap fill is a Sequence with the next number that the client will use.
