title: Quote Cancellation - Instrument Group Level
purpose: The client cancels quotes by product group.
when: {mass_quote: true, quote_cancels: group}
steps:
  - {use: quotes, id: first}
  - {use: quotes-accepted}
  - use: quote
    text: Send a two-sided mass quote in a second group.
    where: {instruments: {not: $first.instruments}, groups: {not: $first.groups}}
  - {use: quote-accepted}
  - use: own-quotes-cancel
    text: Cancel the quotes of one of the two groups.
    while_working: [first, quote]
    where: {QuoteCancelType: 3, groups: {includes: [$first.groups, $quote.groups]}}
  - {use: quotes-cancelled}
departs: The mass-quote manual's prose cancels the first group, and its screen either.
