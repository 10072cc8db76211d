title: Processing Message Gaps of More than 2500 Messages
layer: session
purpose: The client recovers a gap that is too large for one request, without looping.
when: {order_entry: true}
rules: [Exchange's numbers]
trigger: 2
steps:
  - text: Send three limit orders for 850, or for 425 on demand.
    in_order:
      - one_of:
          - {use: limit-order, id: first, where: {OrderQty: 850}, when: {format: pre-registered}, shows: keep_alive_ms}
          - {use: limit-order, id: first, where: {OrderQty: 425}, when: {format: on-demand}, shows: keep_alive_ms}
      - {use: limit-order, count: 2, where: {OrderQty: $first.OrderQty, Price: $first.Price}, when: {suite: cgw}}
      - {use: limit-order, count: 2, where: {OrderQty: $first.OrderQty}, when: {suite: brokertec}}
  - {include: large-gap}
departs: The manual asks for a keep-alive interval of at least 30 s so that the replay has time. It is shown, not required.
