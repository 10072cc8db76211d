title: Beginning of Week Connection with GT Orders
layer: session
purpose: The client recovers a fill that its good-till order got before the week's first logon.
when: [{order_entry: true, order_qualifiers: [gtc, gtd]}, {good_till_orders: true}]
formats: on-demand
rules: [Exchange's numbers]
trigger: {after_step: 5, when_seen: {event: gap, holds: order}}
steps:
  - text: Send a limit GTC or GTD order for more than 1; on cgw, of an outright.
    one_of:
      - use: limit-order
        where: {TimeInForce: [GoodTillCancel, GoodTillDate], OrderQty: {above: 1}, outright: true}
        when: {suite: cgw}
      - use: limit-order
        where: {TimeInForce: [GoodTillCancel, GoodTillDate], OrderQty: {above: 1}}
        when: {suite: brokertec}
  - {use: negotiate, text: "In the new week, send Negotiate.", given: new-week, connection: any}
  - {use: negotiated}
  - {use: establish, where: {UUID: $negotiate.UUID}}
  - {use: established, where: {PreviousUUID: 0}}
  - text: Send a RetransmitRequest for the messages under UUID 0.
    send: retransmit-request
    id: request
    where: {LastUUID: 0}
  - text: Receive the Retransmission and the order's fill.
    not_checked: that the system processed the fill
    in_order:
      - {receive: retransmission, answers: request}
      - {receive: fill, holds: order, where: {PossRetransFlag: 1}}
  - {include: heartbeats}
