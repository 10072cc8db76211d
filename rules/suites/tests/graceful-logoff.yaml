title: Graceful Logoff
purpose: The client cancels its orders before it logs off.
when: {order_entry: true, mass_cancel: true, mass_cancel_scopes: segment}
steps:
  - {use: order, text: Send two orders., count: 2, where: {rejected: false}}
  - text: Send a mass action for the market segment, which cancels both orders.
    in_order:
      - {use: mass-action, where: {MassActionScope: MarketSegmentID}}
      - receive: mass-action-report
        answers: mass-action
        where: {MassActionResponse: Accepted, cancelled_orders: {includes_all: $order.order}}
  - {use: send-terminate, text: "With no order left working, send Terminate.", after: mass-action, where: {orders_working: 0}}
departs: The interview has no question on it. It is taken to be required of a system that mass cancels by segment.
