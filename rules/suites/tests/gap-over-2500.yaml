title: Processing Message Gaps of More than 2500 Messages
layer: session
purpose: The client recovers a gap that is too large for one request, without looping.
when: {order_entry: true}
rules: [Exchange's numbers]
trigger: 2
steps:
  - text: With a keep-alive interval of 30 s or more, send three limit orders for one instrument (on cgw, at one price), for 850, or 425 on demand.
    in_order:
      - one_of:
          - use: limit-order
            id: first
            where: {OrderQty: 850, keep_alive_ms: {at_least: 30000}, rejected: false}
            when: {format: pre-registered}
          - use: limit-order
            id: first
            where: {OrderQty: 425, keep_alive_ms: {at_least: 30000}, rejected: false}
            when: {format: on-demand}
      - use: limit-order
        count: 2
        where: {OrderQty: $first.OrderQty, SecurityID: $first.SecurityID, Price: $first.Price, rejected: false}
        when: {suite: cgw}
      - use: limit-order
        count: 2
        where: {OrderQty: $first.OrderQty, SecurityID: $first.SecurityID, rejected: false}
        when: {suite: brokertec}
  - {include: large-gap}
