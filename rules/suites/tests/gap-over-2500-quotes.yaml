title: Processing Message Gaps of More than 2500 Messages for Mass Quote Systems
layer: session
purpose: A quoting client recovers a gap that is too large for one request, without looping.
when: {mass_quote: true}
rules: [Exchange's numbers]
trigger: 2
steps:
  - text: With a keep-alive interval of 30 s or more, send three two-sided mass quotes for 850, or for 425 on demand.
    one_of:
      - use: quote
        count: 3
        where: {sizes: 850, keep_alive_ms: {at_least: 30000}, rejected: false}
        when: {format: pre-registered}
      - use: quote
        count: 3
        where: {sizes: 425, keep_alive_ms: {at_least: 30000}, rejected: false}
        when: {format: on-demand}
  - {include: large-gap}
