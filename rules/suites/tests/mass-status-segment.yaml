title: Support MOSR Functionality for a Particular Market Segment
purpose: The client asks for the status of its orders on a market segment.
when: {order_entry: true, mass_status: true, mass_status_scopes: segment}
steps:
  - {include: two-orders-on-one-instrument}
  - {use: mass-status, text: Ask for the status of the segment's orders., where: {MassStatusReqType: MarketSegment}}
  - {include: two-statuses}
departs: The cgw manual names segment 99, which only AutoCert+ has; any segment counts.
