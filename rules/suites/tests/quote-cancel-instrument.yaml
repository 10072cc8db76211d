title: Quote Cancellation - Instrument Level
purpose: The client cancels quotes by instrument.
when: {mass_quote: true, quote_cancels: instrument}
steps:
  - {use: quotes}
  - {use: quotes-accepted}
  - use: own-quotes-cancel
    text: Cancel the quote of at least one of the quoted instruments.
    where: {QuoteCancelType: 1, instruments: {includes: $quote.accepted}}
  - {use: quotes-cancelled}
departs: The mass-quote manual's prose cancels two instruments, and its screen at least one.
