title: Order Cancel Replace without OrderID
purpose: The client replaces an order by its ClOrdID alone.
when: {order_entry: true, replace_without_order_id: true}
steps:
  - {use: day-order}
  - {use: acked}
  - {use: replace, text: Replace the order with a null OrderID., where: {OrderID: null}}
  - {use: replaced}
