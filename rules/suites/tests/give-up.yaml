title: Give-Up Order
purpose: The client sends an order whose party details give it up to another firm.
when: {order_entry: true, give_up: true}
steps:
  - use: define-party
    text: Send a party definition with a give-up, and a take-up firm or account.
    where: {CmtaGiveupCD: GiveUp, NoPartyDetails.PartyDetailRole: {includes: [TakeUpFirm, TakeUpAccount]}}
  - {use: party-defined, after: definition}
  - text: Send a limit day order with the give-up's party details.
    one_of:
      - {use: order-for-registered, where: {OrdType: Limit, TimeInForce: [Day, null]}, when: {format: pre-registered}}
      - {use: order-for-definition, where: {OrdType: Limit, TimeInForce: [Day, null]}, when: {format: on-demand}}
  - {use: acked}
departs: On demand, the definition's acknowledgement comes after the order, so steps 2 and 3 change places.
