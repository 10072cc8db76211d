title: Order Mass Status Request for an Instrument Group
purpose: The client asks for the status of its orders in one product group.
when: {order_entry: true, mass_status: true, mass_status_scopes: group}
steps:
  - {use: day-order, id: first}
  - {use: acked}
  - use: next-day-order
    text: Send a second limit day order, for a different instrument of the same group.
    id: second
    where: {SecurityID: {not: $first.SecurityID}, groups: $first.groups}
  - {use: acked}
  - use: mass-status
    text: Ask for the status of the group's orders.
    where: {MassStatusReqType: InstrumentGroup, groups: $first.groups}
  - {include: two-statuses}
