title: Quote Cancellation - Instrument Level
purpose: The client cancels quotes by instrument.
when: {mass_quote: true, quote_cancels: instrument}
steps:
  - {use: quotes}
  - {use: quote-acked}
  - use: quote-cancel
    text: Cancel the quote of at least one of those instruments.
    where: {QuoteCancelType: 1, instruments: {includes: $quote.instruments}}
  - {use: quote-cancelled}
