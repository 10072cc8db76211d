title: COB using Quote Cancellation by Cancel All Quotes without Mass Quote Block
purpose: One session cancels all of another's quotes, and both are told.
when: {cob: true, cob_quote_cancel: true, cob_quote_cancel_scopes: all}
steps:
  - {use: owner-quote}
  - use: quote-cancel-on-behalf
    text: On the other session, cancel all of the owner's quotes without a block.
    where: {QuoteCancelType: 4, QuoteEntryOpen: {not: 0}}
  - {include: both-told-of-quote-cancel}
departs: The manual's prose asks for a cancel by instrument; its title and purpose ask for all quotes.
