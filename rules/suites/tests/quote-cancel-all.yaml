title: Quote Cancellation - Cancel All Quotes
purpose: The client cancels all of its quotes.
when: {mass_quote: true, quote_cancels: all}
steps:
  - {use: quotes}
  - {use: quotes-accepted}
  - {use: own-quotes-cancel, text: Cancel all quotes., where: {QuoteCancelType: 4}}
  - {use: quotes-cancelled}
