title: Processing Rejects
purpose: The client carries on after each kind of reject.
when: {order_entry: true, order_qualifiers: [day, fas, passive]}
trigger: 4
steps:
  - {use: day-order, id: first}
  - {use: rejected}
  - {use: day-order, text: Send a second limit day order for the instrument., where: {SecurityID: $first.SecurityID}}
  - {use: business-rejected}
  - use: answered-or-not-applied
    in_order: [{use: day-order, where: {SecurityID: $first.SecurityID}}, {use: report-or-not-applied}]
  - {use: day-order, text: "Send a limit day order for the instrument, to cancel.", where: {SecurityID: $first.SecurityID}}
  - {use: acked}
  - {use: cancel}
  - {text: Receive the cancel's reject., receive: cancel-reject, answers: cancel, provoked: true, shows: [CxlRejReason]}
  - use: day-order
    text: Send a limit day order for the instrument, to replace.
    where: {SecurityID: $first.SecurityID}
    when: [{replace: true}, {suite: cgw, profile: false}]
  - {use: acked, when: [{replace: true}, {suite: cgw, profile: false}]}
  - {use: replace, when: [{replace: true}, {suite: cgw, profile: false}]}
  - text: Receive the replace's reject.
    receive: replace-reject
    answers: replace
    provoked: true
    shows: [CxlRejReason]
    when: [{replace: true}, {suite: cgw, profile: false}]
departs: A system that does not replace orders leaves out the last four steps, which only BrokerTec's manual says.
