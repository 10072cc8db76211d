title: Quote Cancellation - Quote Set ID Level
purpose: The client cancels quotes by quote set.
when: {mass_quote: true, quote_cancels: set}
steps:
  - {use: quotes}
  - {use: quote-acked}
  - use: quote-cancel
    text: Cancel one of its quote sets.
    where: {QuoteCancelType: 100, quote_sets: {includes: $quote.quote_sets}}
  - {use: quote-cancelled}
