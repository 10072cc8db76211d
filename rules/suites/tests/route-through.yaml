title: Manage Route-Through
purpose: The client sends orders for two Firm IDs on one session.
when: {order_entry: true, route_through: true}
steps:
  - {use: limit-order, text: Send a limit order for more than 1., id: first, where: {OrderQty: {above: 1}}}
  - {use: acked}
  - text: Send a second limit order for the instrument, whose party details name a different executing firm.
    one_of:
      - use: limit-order
        where:
          OrderQty: {above: 1}
          PartyDetailsListReqID: {not: $first.PartyDetailsListReqID}
          firm: {not: [$first.firm, null]}
          SecurityID: $first.SecurityID
        essential: firm
        when: {format: pre-registered}
      - use: limit-order
        where: {OrderQty: {above: 1}, firm: {not: [$first.firm, null]}, SecurityID: $first.SecurityID}
        essential: firm
        when: {format: on-demand}
  - {use: acked}
