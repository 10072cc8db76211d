title: Order Mass Action Request by Market Segment ID
purpose: The client cancels its orders on a market segment.
when: {order_entry: true, mass_cancel: true, mass_cancel_scopes: segment}
steps:
  - {include: two-orders-on-one-instrument}
  - {use: next-day-order, text: Send a third limit day order for the same instrument., where: {SecurityID: $first.SecurityID}}
  - {use: acked}
  - {use: mass-action, text: Send a mass action for the market segment., where: {MassActionScope: MarketSegmentID}}
  - use: mass-cancelled
    where: {cancelled_orders: {includes_all: [$first.order, $second.order, $order.order]}, TotalAffectedOrders: {at_least: 3}}
    shows: [MarketSegmentID, MassActionScope, MassActionResponse]
