title: Outright Complete Order
purpose: The client handles an outright order's fill, its correction and bust, and an elimination.
when: {order_entry: true, order_qualifiers: [day, fas, passive]}
trigger: 4
steps:
  - {use: day-order, text: Send a limit day order for more than 1., id: first, where: {OrderQty: {above: 1}}}
  - {include: acked-and-filled}
  - text: Receive a trade correction.
    receive: addendum
    about: order
    where: {ExecType: TradeCorrection}
    shows: [LastPx]
  - {text: Receive a trade cancellation., receive: addendum, about: order, where: {ExecType: TradeCancel}}
  - {use: day-order, text: Send a second limit day order for the instrument., where: {SecurityID: $first.SecurityID}}
  - {use: eliminated}
