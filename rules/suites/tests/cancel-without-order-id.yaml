title: Order Cancel without OrderID
purpose: The client cancels an order by its ClOrdID alone.
when: {order_entry: true, cancel_without_order_id: true}
steps:
  - {use: day-order}
  - {use: acked}
  - {use: cancel, text: Cancel the order with a null OrderID., where: {OrderID: null}}
  - {use: cancelled}
