title: GTC (Good Till Cancel) Order
purpose: The client handles a good-till-cancel order.
when: {good_till_orders: true, good_till_types: gtc}
steps:
  - {use: limit-order, text: Send a limit GTC order., where: {TimeInForce: GoodTillCancel}}
  - {use: acked}
  - {use: filled, connection: any, where: {UUID: {not: 0}}}
departs: The manual gives the order TimeInForce 6; GTC is 1.
