title: Manage Maximum Quantity Display
purpose: The client handles the fills of an order that shows only part of its quantity.
when: {order_entry: true, display_quantity: true}
steps:
  - {use: iceberg}
  - {include: acked-and-filled}
  - {use: filled, text: Receive a second fill of the order.}
