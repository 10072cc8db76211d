title: Order Mass Action Request by Instrument Group
purpose: The client cancels its orders in one product group.
when: {order_entry: true, mass_cancel: true, mass_cancel_scopes: group}
steps:
  - {include: two-orders-on-one-instrument}
  - use: next-day-order
    text: Send a third limit day order, in a different group.
    id: third
    where: {SecurityID: {not: $first.SecurityID}, groups: {not: $first.groups}}
    when: {suite: cgw}
  - {use: acked, when: {suite: cgw}}
  - use: mass-action
    text: Send a mass action for the first orders' group.
    where: {MassActionScope: InstrumentGroup, groups: $first.groups}
  - use: mass-cancelled
    where: {cancelled_orders: {includes_all: [$first.order, $second.order], not: $third.order}}
    when: {suite: cgw}
  - {use: mass-cancelled, where: {cancelled_orders: {includes_all: [$first.order, $second.order]}}, when: {suite: brokertec}}
  - {use: replace, text: Replace the third order., when: {suite: cgw, either: [{replace: true}, {profile: false}]}}
  - {use: replaced, when: {suite: cgw, either: [{replace: true}, {profile: false}]}}
departs: A system that does not replace orders leaves out the last two steps, which only BrokerTec's manual says.
