title: Processing Message Gaps of More than 2500 Messages for Mass Quote Systems
layer: session
purpose: A quoting client recovers a gap that is too large for one request, without looping.
when: {mass_quote: true}
rules: [Exchange's numbers]
trigger: 2
steps:
  - text: Send three two-sided mass quotes for 850, or for 425 on demand.
    one_of:
      - {use: quote, count: 3, where: {sizes: 850}, when: {format: pre-registered}, shows: keep_alive_ms}
      - {use: quote, count: 3, where: {sizes: 425}, when: {format: on-demand}, shows: keep_alive_ms}
  - {include: large-gap}
departs: The manual asks for a keep-alive interval of at least 30 s so that the replay has time. It is shown, not required.
