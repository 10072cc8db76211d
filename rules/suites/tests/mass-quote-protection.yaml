title: Mass Quote Protection
purpose: The client resets quote protection after it has tripped.
when: {mass_quote: true}
trigger: 6
steps:
  - use: quotes
    text: Send a two-sided mass quote for at least two instruments of one group, each for more than 100.
    id: first
    where: {sizes: {above: 100}}
  - {use: quotes-accepted}
  - use: quote
    text: Send a two-sided mass quote for a further instrument of the group.
    id: second
    where: {instruments: {beyond: $first.instruments}, groups: $first.groups}
  - {use: quote-filled, text: Receive a fill of a quote., answers: [first, second], after: ack, id: fill}
  - text: Receive the quote cancel that says protection has tripped.
    receive: quote-cancel-ack
    after: fill
    where: {UnsolicitedCancelType: F}
  - {use: quote-acked, text: Receive the second quote's reject., where: {QuoteStatus: Rejected, QuoteRejectReason: {not: 2}}}
  - use: quote
    text: Quote the rejected instrument again, with MMProtectionReset set.
    id: reset
    where: {MMProtectionReset: 1, instruments: {includes: $second.instruments, beyond: $first.instruments}}
  - {use: quote-accepted}
  - use: quotes
    text: Send a two-sided mass quote for at least two instruments of the group, with one that is new.
    where: {instruments: {beyond: $reset.instruments}, groups: $reset.groups}
  - {use: quotes-accepted}
