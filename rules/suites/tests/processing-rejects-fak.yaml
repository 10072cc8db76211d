title: Processing Rejects (FAK Only)
purpose: A client that sends only fill-and-kill orders carries on after each kind of reject.
when: {order_entry: true, order_qualifiers: fak, either: {order_qualifiers: {not: [day, fas]}}}
trigger: 4
steps:
  - {use: fak-order}
  - {use: rejected}
  - {use: fak-order}
  - {use: business-rejected}
  - {use: answered-or-not-applied, in_order: [{use: fak-order}, {use: report-or-not-applied}]}
