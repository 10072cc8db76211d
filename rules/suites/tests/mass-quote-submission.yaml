title: Mass Quote Submission
purpose: The client handles a mass quote's fills, a correction, a bust and rejects.
when: {mass_quote: true}
steps:
  - use: quotes
    text: Send a two-sided mass quote for at least three instruments of one group, each for more than 10.
    where: {quotes: {at_least: 3}, sizes: {above: 10}}
  - {use: quote-acked}
  - {use: quote-filled, text: Receive a partial fill., where: {OrdStatus: PartiallyFilled}}
  - text: Receive a trade correction.
    receive: addendum
    answers: quote
    where: {ExecType: TradeCorrection}
    shows: [LastPx]
    when: {suite: [cgw, brokertec]}
  - {use: quote-filled, text: Receive a complete fill., where: {OrdStatus: Filled}}
  - {text: Receive a trade cancellation., receive: addendum, answers: quote, where: {ExecType: TradeCancel}}
  - {use: quotes}
  - {use: quote-acked, text: "Receive its reject, as the market is closed.", where: {QuoteStatus: Rejected}}
  - {use: quotes, text: "Send another, each quote for more than 10.", where: {sizes: {above: 10}}}
  - {use: quote-acked}
  - {use: quote-filled, text: Receive a fill.}
