title: Manage GTC / GTD Order LifeTime
purpose: The client handles good-till-cancel and good-till-date orders.
when: {order_entry: true, order_qualifiers: [gtc, gtd]}
steps:
  - use: limit-order
    text: Send a limit GTC order for more than 1.
    id: first
    where: {TimeInForce: GoodTillCancel, OrderQty: {above: 1}}
    when: [{order_qualifiers: gtc}, {order_qualifiers: {not: gtd}}]
  - {use: acked, when: [{order_qualifiers: gtc}, {order_qualifiers: {not: gtd}}]}
  - {use: filled, connection: any, where: {UUID: {not: 0}}, when: [{order_qualifiers: gtc}, {order_qualifiers: {not: gtd}}]}
  - use: limit-order
    text: Send a limit GTD order for more than 1 of the same instrument.
    where: {TimeInForce: GoodTillDate, OrderQty: {above: 1}, SecurityID: $first.SecurityID}
    when: [{order_qualifiers: gtd}, {order_qualifiers: {not: gtc}}]
  - {use: acked, when: [{order_qualifiers: gtd}, {order_qualifiers: {not: gtc}}]}
  - {use: filled, connection: any, where: {UUID: {not: 0}}, when: [{order_qualifiers: gtd}, {order_qualifiers: {not: gtc}}]}
departs:
  - The manual gives the GTD order TimeInForce 0; it is 6.
  - A system that the profile gives only one of the two qualifiers plays only that half.
