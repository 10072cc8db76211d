title: Order Mass Action Request by Instrument Group
purpose: The client cancels its orders in one product group.
when: {order_entry: true, mass_cancel: true, mass_cancel_scopes: group}
steps:
  - {include: two-orders-on-one-instrument}
  - use: next-day-order
    text: Send a limit day order in another group.
    where: {SecurityID: {not: $first.SecurityID}, groups: {not: $first.groups}}
    when: {suite: cgw}
  - {use: acked, when: {suite: cgw}}
  - use: mass-action
    text: Send a mass action for the first orders' group.
    where: {MassActionScope: InstrumentGroup, groups: $first.groups}
  - {use: mass-cancelled, where: {cancelled_orders: {includes_all: [$first.order, $second.order]}}}
  - {use: replace, text: Replace the third order., when: {suite: cgw, either: [{replace: true}, {profile: false}]}}
  - {use: replaced, when: {suite: cgw, either: [{replace: true}, {profile: false}]}}
