title: Order Mass Action Request by Instrument
purpose: The client cancels its orders in one instrument.
when: {order_entry: true, mass_cancel: true, mass_cancel_scopes: instrument}
steps:
  - {include: two-orders-on-one-instrument}
  - use: next-day-order
    text: Send a third limit day order, for a different instrument.
    id: third
    where: {SecurityID: {not: $first.SecurityID}}
  - {use: acked}
  - use: mass-action
    text: Send a mass action for the first orders' instrument.
    where: {MassActionScope: Instrument, SecurityID: $first.SecurityID}
  - {use: mass-cancelled, where: {cancelled_orders: {includes_all: [$first.order, $second.order], not: $third.order}}}
  - {use: replace, text: Replace the third order., when: [{replace: true}, {suite: cgw, profile: false}]}
  - {use: replaced, when: [{replace: true}, {suite: cgw, profile: false}]}
departs: A system that does not replace orders leaves out the last two steps, which only BrokerTec's manual says.
