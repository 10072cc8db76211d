title: Manual Order Indicator for Semi Automated System (Mass Quotes)
purpose: A semi-automated system can mark a mass quote either way.
when: {order_entry_modes: semi-automated, mass_quote: true}
steps:
  - text: Send a mass quote, two-sided except in the mass-quote suite, with ManualOrderIndicator 1.
    one_of:
      - {use: quote, where: {ManualOrderIndicator: Manual}, when: {suite: [cgw, brokertec]}}
      - {use: any-quote, where: {ManualOrderIndicator: Manual}, when: {suite: mass-quote}}
  - {use: quote-accepted}
  - text: Send a mass quote, two-sided except in the mass-quote suite, with ManualOrderIndicator 0.
    one_of:
      - {use: quote, where: {ManualOrderIndicator: Automated}, when: {suite: [cgw, brokertec]}}
      - {use: any-quote, where: {ManualOrderIndicator: Automated}, when: {suite: mass-quote}}
  - {use: quote-accepted}
