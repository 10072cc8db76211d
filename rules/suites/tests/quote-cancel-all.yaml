title: Quote Cancellation - Cancel All Quotes
purpose: The client cancels all of its quotes.
when: {mass_quote: true, quote_cancels: all}
steps:
  - {use: quotes}
  - {use: quote-acked}
  - {use: quote-cancel, text: Cancel all quotes., where: {QuoteCancelType: 4, OrigOrderUser: null}}
  - {use: quote-cancelled}
