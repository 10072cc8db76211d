title: Processing Rejects
purpose: The client carries on after each kind of reject.
when: {order_entry: true, order_qualifiers: [day, fas]}
trigger: 4
steps:
  - {use: day-order}
  - {use: rejected}
  - {use: day-order}
  - {use: business-rejected}
  - {use: answered-or-not-applied, in_order: [{use: day-order}, {use: report-or-not-applied}]}
  - {use: day-order}
  - {use: acked}
  - {use: cancel}
  - {text: Receive the cancel's reject., receive: cancel-reject, answers: cancel, shows: [CxlRejReason]}
  - {use: day-order, when: [{replace: true}, {suite: cgw, profile: false}]}
  - {use: acked, when: [{replace: true}, {suite: cgw, profile: false}]}
  - {use: replace, when: [{replace: true}, {suite: cgw, profile: false}]}
  - text: Receive the replace's reject.
    receive: replace-reject
    answers: replace
    shows: [CxlRejReason]
    when: [{replace: true}, {suite: cgw, profile: false}]
