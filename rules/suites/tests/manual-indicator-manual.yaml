title: Manual Order Indicator for Manual System
purpose: A manual system marks its orders as manual.
when: {order_entry_modes: manual, either: [{order_entry: true}, {mass_quote: false}]}
steps:
  - {use: day-order, text: Send a limit day order with ManualOrderIndicator 1., where: {ManualOrderIndicator: Manual}}
  - {use: acked}
