title: Manual Order Indicator for ATS System (Mass Quotes)
purpose: An automated system marks its mass quotes as automated.
when: {order_entry_modes: ats, mass_quote: true}
steps:
  - text: Send a mass quote, two-sided except in the mass-quote suite, with ManualOrderIndicator 0.
    one_of:
      - {use: quote, where: {ManualOrderIndicator: Automated}, when: {suite: [cgw, brokertec]}}
      - {use: any-quote, where: {ManualOrderIndicator: Automated}, when: {suite: mass-quote}}
  - {use: quote-accepted}
