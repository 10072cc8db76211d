title: COB using Quote Cancellation by Cancel All Quotes with Mass Quote Block
purpose: One session cancels all of another's quotes and blocks new ones.
when: {cob: true, cob_quote_block: true, cob_quote_block_scopes: all}
steps:
  - {use: owner-quote}
  - use: quote-cancel-on-behalf
    text: On the other session, cancel all of the owner's quotes with a block.
    where: {QuoteCancelType: 4, QuoteEntryOpen: 0}
  - {include: both-told-of-quote-cancel}
