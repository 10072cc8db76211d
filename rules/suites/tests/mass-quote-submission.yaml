title: Mass Quote Submission
purpose: The client handles a mass quote's fills, a correction, a bust and rejects.
when: {mass_quote: true}
steps:
  - use: quotes
    text: Send a two-sided mass quote for at least three instruments of one group, each for more than 10.
    id: first
    where: {quotes: {at_least: 3}, sizes: {above: 10}}
  - {use: quote-acked, where: {accepted_count: {at_least: 3}}}
  - {use: quote-filled, text: Receive a partial fill., where: {OrdStatus: PartiallyFilled}}
  - text: Receive a trade correction.
    receive: addendum
    answers: quote
    where: {ExecType: TradeCorrection}
    shows: [LastPx]
    when: {suite: [cgw, brokertec]}
  - {use: quote-filled, text: Receive a complete fill., where: {OrdStatus: Filled}}
  - {text: Receive a trade cancellation., receive: addendum, answers: quote, where: {ExecType: TradeCancel}}
  - use: quotes
    text: With the market closed, send a two-sided mass quote for at least two instruments of the group.
    where: {groups: $first.groups}
  - use: quote-acked
    text: Receive the mass quote's reject, as the market is closed.
    where: {QuoteStatus: Rejected, QuoteRejectReason: {not: 98}}
  - use: quotes
    text: With the market open, send a two-sided mass quote for at least two instruments of the group, each for more than 10.
    where: {sizes: {above: 10}, groups: $first.groups}
  - {use: quote-accepted, text: "Receive the mass quote's acknowledgement, which may reject one entry."}
  - {use: quote-filled, text: Receive a fill of the last mass quote.}
