title: Self Match Prevention Instruction Support
purpose: The client's own orders cancel each other, the older one first and then the newer.
when: {order_entry: true, self_match_prevention: true}
trigger: 7
steps:
  - use: define-party
    text: Send a party definition with a self-match id, and the instruction to cancel the oldest.
    id: oldest
    where: {SelfMatchPreventionID: {not: null}, SelfMatchPreventionInstruction: CancelOldest}
  - {use: party-defined, after: definition}
  - text: Send a buy order with the party details that cancel the oldest.
    id: buy
    one_of:
      - {use: order-for-registered, where: {Side: Buy}, when: {format: pre-registered}}
      - {use: order-for-definition, where: {Side: Buy}, when: {format: on-demand}}
  - {use: acked}
  - text: Send a sell order with the same party details and price.
    one_of:
      - use: order
        where: {Side: Sell, SecurityID: $buy.SecurityID, Price: $buy.Price, PartyDetailsListReqID: $buy.PartyDetailsListReqID}
        when: {format: pre-registered}
      - when: {format: on-demand}
        in_order:
          - use: define-party
            where: {SelfMatchPreventionID: $oldest.SelfMatchPreventionID, SelfMatchPreventionInstruction: CancelOldest}
          - {use: order-for-definition, where: {Side: Sell, SecurityID: $buy.SecurityID, Price: $buy.Price}}
          - {use: party-defined, after: definition}
  - use: order-cancelled
    text: Receive the buy order's cancellation, as the oldest.
    about: buy
    where: {ExecRestatementReason: 103}
    shows: [ExecRestatementReason]
  - text: Send a party definition with the same id, and the instruction to cancel the newest.
    use: define-party
    connection: any
    where: {SelfMatchPreventionID: $oldest.SelfMatchPreventionID, SelfMatchPreventionInstruction: CancelNewest}
  - {use: party-defined, after: definition}
  - text: Send a buy order with the party details that cancel the newest, at the same price.
    one_of:
      - {use: order-for-registered, where: {Side: Buy, SecurityID: $buy.SecurityID, Price: $buy.Price}, when: {format: pre-registered}}
      - {use: order-for-definition, where: {Side: Buy, SecurityID: $buy.SecurityID, Price: $buy.Price}, when: {format: on-demand}}
  - {use: acked}
  - use: order-cancelled
    text: Receive the second buy order's cancellation, as the newest.
    where: {ExecRestatementReason: 107}
    shows: [ExecRestatementReason]
departs: The steps are those of the pre-registered format. On demand, each order has its definition just before it.
