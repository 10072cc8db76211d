title: Manual Order Indicator for ATS System
purpose: An automated system marks its orders as automated.
when: {order_entry_modes: ats, either: [{order_entry: true}, {mass_quote: false}]}
steps:
  - {use: day-order, text: Send a limit day order with ManualOrderIndicator 0., where: {ManualOrderIndicator: Automated}}
  - {use: acked}
