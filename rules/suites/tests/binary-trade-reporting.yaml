title: Binary Trade Reporting
purpose: The client reads the order events of a fill against several orders.
when: {order_entry: true}
steps:
  - use: day-or-fak-order
    text: Send a limit day, fill-and-kill or fill-or-kill order for more than 1000.
    where: {OrderQty: {above: 1000}}
  - {use: acked}
  - use: filled
    text: Receive a fill with at least two order events.
    where: {NoOrderEvents.count: {at_least: 2}}
    shows: [NoOrderEvents.count, NoOrderEvents.OrderEventExecID, NoOrderEvents.OrderEventPx, NoOrderEvents.OrderEventQty]
