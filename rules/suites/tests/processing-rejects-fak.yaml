title: Processing Rejects (FAK Only)
purpose: A client that sends only fill-and-kill orders carries on after each kind of reject.
when: {order_entry: true, order_qualifiers: [fak, faki, faki-min], either: {order_qualifiers: {not: [day, fas, passive]}}}
trigger: 4
steps:
  - {use: fak-order, id: first}
  - {use: rejected}
  - {use: fak-order, text: Send a second limit fill-and-kill order for the instrument., where: {SecurityID: $first.SecurityID}}
  - {use: business-rejected}
  - use: answered-or-not-applied
    in_order: [{use: fak-order, where: {SecurityID: $first.SecurityID}}, {use: report-or-not-applied}]
