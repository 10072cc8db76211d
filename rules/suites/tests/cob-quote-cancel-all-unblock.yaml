title: COB using Quote Cancellation by Cancel All Quotes with Mass Quote Unblock
purpose: A session whose quotes another has blocked lifts the block, group by group.
when: {cob: true, cob_quote_block: true, cob_quote_block_scopes: all}
steps:
  - {use: any-quote, text: "On the owner's session, send a mass quote.", id: first}
  - {use: quote-accepted}
  - use: any-quote
    text: Send a mass quote in a second group.
    id: second
    where: {instruments: {not: $first.instruments}, groups: {not: $first.groups}}
  - {use: quote-accepted}
  - text: On the other session, cancel all of the owner's quotes with a block, and receive the acknowledgement.
    in_order:
      - {use: quote-cancel-on-behalf, where: {QuoteCancelType: 4, QuoteEntryOpen: 0}}
      - {use: quote-cancelled, party: canceller}
  - {use: owner-told-of-quote-cancel, where: {QuoteStatus: {not: Rejected}}}
  - use: any-quote
    text: On the owner's session, quote the first group and lift the block.
    where: {QuoteEntryOpen: 1, groups: $first.groups}
  - {use: quote-accepted}
  - use: any-quote
    text: Quote the second group and lift the block.
    where: {QuoteEntryOpen: 1, groups: $second.groups, instruments: {not: $quote.instruments}}
  - {use: quote-accepted}
