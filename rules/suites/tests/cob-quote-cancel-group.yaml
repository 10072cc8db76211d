title: COB using Quote Cancellation by Instrument Group Level without Mass Quote Block
purpose: One session cancels another's quotes in a product group, and both are told.
when: {cob: true, cob_quote_cancel: true, cob_quote_cancel_scopes: group}
steps:
  - {use: owner-quote}
  - use: quote-cancel-on-behalf
    text: On the other session, cancel the owner's quotes in their group without a block.
    where: {QuoteCancelType: 3, QuoteEntryOpen: {not: 0}, groups: {includes: $quote.groups}}
  - {include: both-told-of-quote-cancel}
