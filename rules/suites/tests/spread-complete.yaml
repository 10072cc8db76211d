title: Spread Complete Order
purpose: The client handles a spread order's elimination, its fills by leg, a bust, and corrections.
when: {order_entry: true, spreads: true}
trigger: 8
steps:
  - {use: limit-order, text: Send a limit order for a spread., id: first, where: {spread: true}}
  - {use: eliminated}
  - {use: one-lot-spread, text: Send a limit order for 1 of the spread.}
  - {use: acked}
  - text: Receive the spread's complete fill.
    receive: spread-fill
    about: order
    where: {OrdStatus: Filled}
    shows: [OrdStatus, LastPx, OrderQty]
  - {text: Receive the first leg's fill., receive: leg-fill, about: order, shows: [LastPx]}
  - text: Receive the second leg's fill.
    receive: leg-fill
    about: order
    where: {SecurityID: {not: $previous.SecurityID}}
    shows: [LastPx]
  - text: Receive the trade's cancellation, for the spread and for each leg.
    any_order:
      - {receive: spread-addendum, about: order, where: {ExecType: TradeCancel}}
      - {receive: leg-addendum, about: order, where: {ExecType: TradeCancel}, count: 2, distinct: SecurityID}
  - text: Send four limit orders for 1 of the spread.
    id: order
    when: {suite: cgw}
    any_order: [{use: one-lot-spread}, {use: one-lot-spread}, {use: one-lot-spread}, {use: one-lot-spread}]
  - {use: one-lot-spread, text: "After the cancellation, send a limit order for 1 of the spread.", when: {suite: brokertec}}
  - text: Receive the fills of the spread and of its legs, for each order.
    when: {suite: brokertec}
    any_order:
      - {receive: spread-fill, about: order}
      - {receive: leg-fill, about: order, count: 2, distinct: SecurityID}
  - text: Receive the fills of the spread and of its legs, for each order.
    when: {suite: cgw}
    any_order:
      - in_order:
          - {receive: spread-fill, about: order#1, after: order#1}
          - {receive: spread-fill, about: order#2, after: [order#2, previous]}
          - {receive: spread-fill, about: order#3, after: [order#3, previous]}
          - {receive: spread-fill, about: order#4, after: [order#4, previous]}
      - {receive: leg-fill, for_each: order, about: each, count: 2, distinct: SecurityID}
  - {use: leg-corrected, text: Receive a correction of one leg of the first fill., about: order#1, when: {suite: cgw}}
  - text: Receive a correction of the spread and one leg of the second fill.
    when: {suite: cgw}
    any_order: [{use: spread-corrected, about: order#2}, {use: leg-corrected, about: order#2}]
  - text: Receive a correction of the spread and both legs of the third fill.
    when: {suite: cgw}
    any_order:
      - {use: spread-corrected, about: order#3}
      - {use: leg-corrected, about: order#3, count: 2, distinct: SecurityID}
  - use: leg-corrected
    text: Receive a correction of both legs of the fourth fill.
    about: order#4
    count: 2
    distinct: SecurityID
    when: {suite: cgw}
  - text: Receive a correction of the spread and both legs.
    when: {suite: brokertec}
    any_order: [{use: spread-corrected, about: order}, {use: leg-corrected, about: order, count: 2, distinct: SecurityID}]
