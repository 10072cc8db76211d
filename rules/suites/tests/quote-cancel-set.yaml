title: Quote Cancellation - Quote Set ID Level
purpose: The client cancels quotes by quote set.
when: {mass_quote: true, quote_cancels: set}
steps:
  - {use: quotes}
  - {use: quotes-accepted}
  - use: own-quotes-cancel
    text: Cancel one of the mass quote's quote sets.
    where: {QuoteCancelType: 100, quote_sets: {includes: $quote.quote_sets}}
  - {use: quotes-cancelled}
