title: Order Mass Status Request for All Working Orders
purpose: The client asks for the status of all its orders.
when: {order_entry: true, mass_status: true, mass_status_scopes: all}
steps:
  - {use: day-order, id: first}
  - {use: acked}
  - use: next-day-order
    text: Send a second limit day order, for a different instrument.
    id: second
    where: {SecurityID: {not: $first.SecurityID}}
  - {use: acked}
  - {use: mass-status, text: Ask for the status of all orders., where: {MassStatusReqType: AllOrders}}
  - {include: two-statuses}
