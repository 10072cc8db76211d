title: Manual Order Indicator for Semi Automated System
purpose: A semi-automated system can mark an order either way.
when: {order_entry_modes: semi-automated, either: [{order_entry: true}, {mass_quote: false}]}
steps:
  - {use: day-order, text: Send a limit day order with ManualOrderIndicator 1., id: first, where: {ManualOrderIndicator: Manual}}
  - {use: acked}
  - use: day-order
    text: Send a limit day order for the same instrument, with ManualOrderIndicator 0.
    where: {ManualOrderIndicator: Automated, SecurityID: $first.SecurityID}
  - {use: acked}
