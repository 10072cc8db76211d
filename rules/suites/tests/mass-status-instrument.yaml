title: Order Mass Status Request for an Instrument
purpose: The client asks for the status of its orders in one instrument.
when: {order_entry: true, mass_status: true, mass_status_scopes: instrument}
steps:
  - {use: day-order, id: first}
  - {use: acked}
  - use: next-day-order
    text: Send a second limit day order for the same instrument, at a higher price.
    id: second
    where: {SecurityID: $first.SecurityID, Price: {above: $first.Price}}
  - {use: acked}
  - use: mass-status
    text: Ask for the status of the instrument's orders.
    where: {MassStatusReqType: Instrument, SecurityID: $first.SecurityID}
  - {include: two-statuses}
