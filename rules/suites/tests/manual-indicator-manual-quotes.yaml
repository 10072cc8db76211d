title: Manual Order Indicator for Manual System (Mass Quotes)
purpose: A manual system marks its mass quotes as manual.
when: {order_entry_modes: manual, mass_quote: true}
steps:
  - text: Send a mass quote, two-sided except in the mass-quote suite, with ManualOrderIndicator 1.
    one_of:
      - {use: quote, where: {ManualOrderIndicator: Manual}, when: {suite: [cgw, brokertec]}}
      - {use: any-quote, where: {ManualOrderIndicator: Manual}, when: {suite: mass-quote}}
  - {use: quote-accepted}
