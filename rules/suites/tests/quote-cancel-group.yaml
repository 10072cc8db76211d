title: Quote Cancellation - Instrument Group Level
purpose: The client cancels quotes by product group.
when: {mass_quote: true, quote_cancels: group}
steps:
  - {use: quotes, id: first}
  - {use: quote-acked}
  - use: quote
    text: Send a two-sided mass quote in another group.
    where: {instruments: {not: $first.instruments}, groups: {not: $first.groups}}
  - {use: quote-acked}
  - use: quote-cancel
    text: Cancel the quotes of one of the two groups.
    where: {QuoteCancelType: 3, groups: {includes: [$first.groups, $quote.groups]}}
  - {use: quote-cancelled}
