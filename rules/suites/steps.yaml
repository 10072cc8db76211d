# Steps that several tests share. A test takes one with `use`, and may add to it; it takes a run with `include`.
steps:
  negotiate: {text: Send Negotiate., send: negotiate, id: negotiate}
  negotiated:
    text: Receive the NegotiationResponse.
    receive: negotiation-response
    where: {UUID: $negotiate.UUID}
  establish: {text: Send Establish., send: establish, id: establish}
  established:
    text: Receive the EstablishmentAck.
    receive: establishment-ack
    id: established
    where: {UUID: $establish.UUID}
  establish-elsewhere:
    use: establish
    connection: any
    where: {UUID: $first-logon.UUID, gateway: {not: $first-logon.gateway}}
  send-sequence: {text: Send a Sequence., send: sequence}
  receive-sequence: {text: Receive a Sequence., receive: sequence}
  send-terminate: {text: Send Terminate., send: terminate}
  receive-terminate: {text: Receive Terminate., receive: terminate}
  establish-again: {use: establish, connection: any, where: {segment: $quote.segment}}

  gap: {text: Receive a message that shows a gap in CME's numbers., event: gap, id: gap}
  request: {text: Send a RetransmitRequest for the gap., send: retransmit-request, id: request, where: {recovers: true}}
  replayed: {receive: any-report, where: {PossRetransFlag: 1}}
  recovered:
    text: Receive the replay, until nothing is missing.
    not_checked: that the system processed the replayed messages
    in_order: [{use: replayed}, {event: gap-closed}]
  retransmission:
    text: Receive the Retransmission and the undelivered messages.
    not_checked: that the system processed the replayed messages
    in_order: [{receive: retransmission, answers: request}, {use: replayed}]

  order: {text: Send an order., send: new-order, id: order}
  limit-order: {use: order, text: Send a limit order., where: {OrdType: Limit}}
  day-order: {use: limit-order, text: Send a limit day order., where: {TimeInForce: [Day, null]}}
  next-day-order: {use: day-order, after: order}
  fak-order: {use: limit-order, text: Send a limit fill-and-kill order., where: {TimeInForce: FillAndKill}}
  day-or-fak-order:
    use: limit-order
    where: {TimeInForce: [Day, null, FillAndKill, FillOrKill]}
  acked: {text: Receive its acknowledgement., receive: order-ack, id: ack, about: order}
  filled:
    text: Receive a fill.
    receive: fill
    id: fill
    about: order
    shows: [LastPx, LastQty, LeavesQty]
    not_checked: that the system processed the fill
  eliminated: {text: Receive its elimination., receive: elimination, about: order}
  cancel: {text: Cancel the order., send: cancel, id: cancel, about: order}
  order-cancelled: {text: Receive its cancellation., receive: cancel-ack, about: order}
  cancelled: {use: order-cancelled, text: Receive the cancel's confirmation., answers: cancel}
  replace: {text: Replace the order., send: replace, id: replace, about: order}
  replaced: {text: Receive the replace's confirmation., receive: replace-ack, about: order, answers: replace}
  iceberg:
    use: day-order
    text: Send a limit day order for more than 4, with a DisplayQty above 2.
    where: {OrderQty: {above: 4}, DisplayQty: {above: 2}}
  one-lot-spread: {use: limit-order, where: {OrderQty: 1, SecurityID: $first.SecurityID}}
  spread-corrected: {receive: spread-addendum, where: {ExecType: TradeCorrection}}
  leg-corrected: {receive: leg-addendum, where: {ExecType: TradeCorrection}, shows: [LastPx]}
  answer-fill:
    send: execution-ack
    about: order
    where: {SecExecID: $fill.SecExecID, LastPx: $fill.LastPx, LastQty: $fill.LastQty}
  rejected: {text: Receive its reject., receive: order-reject, about: order, shows: [OrdRejReason]}
  answered-or-not-applied: {text: "Send another, and receive an execution report or NotApplied."}
  report-or-not-applied:
    one_of: [{receive: [order-ack, order-reject, elimination, fill], about: order}, {receive: not-applied}]
  ask-status: {text: Ask for the order's status., send: order-status, id: ask-status, about: order}
  order-status: {text: Receive the status., receive: status-report, answers: ask-status, about: order, shows: [OrdStatus]}
  mass-action: {send: mass-action, id: mass-action, where: {OrigOrderUser: null}}
  mass-status: {send: mass-status, id: mass-status}
  business-rejected:
    text: Receive a BusinessReject for it.
    receive: business-reject
    answers: previous
    provoked: true
    shows: [BusinessRejectReason]
  mass-cancelled:
    text: Receive the mass action report, which accepts it.
    receive: mass-action-report
    answers: mass-action
    where: {MassActionResponse: Accepted, cancelled_orders: {includes: $first.order}}
    shows: [MassActionScope, MassActionResponse]
  status:
    receive: status-report
    answers: mass-status
    shows: [OrdStatus, LastRptRequested, MassStatusReqID]

  any-quote: {text: Send a mass quote., send: mass-quote, id: quote}
  quote: {use: any-quote, text: Send a two-sided mass quote., where: {sides: 2}}
  quotes:
    use: quote
    text: Send a two-sided mass quote for at least two instruments of one group.
    where: {quotes: {at_least: 2}, one_group: true}
  quote-acked:
    text: Receive its acknowledgement.
    receive: mass-quote-ack
    id: ack
    answers: quote
    where: {QuoteStatus: Accepted}
  quote-filled:
    receive: fill
    answers: quote
    shows: [LastPx, LastQty, LeavesQty]
    not_checked: that the system processed the fill
  quote-cancel: {send: quote-cancel, id: quote-cancel}
  quote-cancelled:
    text: Receive the quote cancel's acknowledgement.
    receive: quote-cancel-ack
    answers: quote-cancel
    where: {QuoteStatus: {not: Rejected}}
  recover-quote-cancel:
    text: Send a RetransmitRequest, and receive the quote cancel in the replay.
    in_order:
      - {send: retransmit-request}
      - {receive: quote-cancel-ack, where: {PossRetransFlag: 1}, shows: [UnsolicitedCancelType]}

  cross:
    text: Send a cross for more than 10 on each side.
    send: cross
    id: cross
    where: {NoSides.OrderQty: {above: 10}}
  r-cross:
    use: cross
    text: After the waiting time, send a cross on that instrument for more than 10 on each side.
    where: {CrossType: {not: 21}, SecurityID: $rfq.instruments}
    essential: product
    shows: [seconds_since_rfq]
  side-acked:
    receive: order-ack
    after: cross
    where: {ClOrdID: $cross.NoSides.ClOrdID, SecurityID: $cross.SecurityID}

  define-instrument: {send: security-definition, id: definition}
  define-any-instrument:
    text: "Ask for a new instrument: on BrokerTec, a repo."
    one_of:
      - {use: define-instrument, when: {suite: [cgw, mass-quote]}}
      - {use: define-instrument, where: {SecuritySubType: REPO}, when: {suite: brokertec}}
  instrument-defined:
    text: Receive the response that creates the instrument.
    receive: security-definition-response
    id: created
    answers: definition
    where: {SecurityResponseType: [1, 2]}
    shows: [SecurityID, Symbol]
  order-on-created: {use: order, text: Send an order on the new instrument., where: {SecurityID: $created.SecurityID}}

  define-party: {send: party-definition, id: definition, party: any}
  order-for-registered:
    use: order
    connection: any
    where: {PartyDetailsListReqID: $definition.PartyDetailsListReqID, logon_firm: $definition.logon_firm}
  order-for-definition: {use: order, after: definition, where: {definitions: {includes: $definition.self}}}
  party-defined:
    text: Receive the definition's acknowledgement.
    receive: party-definition-ack
    party: any
    where: {PartyDetailsListReqID: $definition.PartyDetailsListReqID}
    shows: [PartyDetailsListReqID]

  owner-order:
    text: On the owner's session, send a limit day order and receive its acknowledgement.
    in_order: [{use: day-order}, {use: acked}]
  owner-quote:
    text: On the owner's session, send a mass quote and receive its acknowledgement.
    in_order: [{use: any-quote}, {use: quote-acked}]
  mass-action-on-behalf:
    send: mass-action
    id: mass-action
    party: canceller
    where: {OrigOrderUser: $order.owner}
  quote-cancel-on-behalf:
    use: quote-cancel
    party: canceller
    where: {OrigOrderUser: $quote.owner}
  owner-told-of-quote-cancel:
    text: On the owner's session, receive the quote cancel's acknowledgement.
    receive: quote-cancel-ack
    after: quote-cancel
    where: {QuoteStatus: $quote-cancel.QuoteCancelType, OrigOrderUser: $quote-cancel.OrigOrderUser}
    shows: [OrigOrderUser, CancelText]

runs:
  negotiated-logon:
    - {use: negotiated}
    - {use: establish, where: {UUID: $negotiate.UUID}}
    - {use: established}
  heartbeats:
    - {use: send-sequence}
    - {use: receive-sequence}
  heartbeats-and-one-more:
    - {include: heartbeats}
    - {use: send-sequence, text: Send another Sequence.}
  heartbeats-and-logoff:
    - {include: heartbeats}
    - {use: send-terminate}
    - {use: receive-terminate}

  recovery-under-a-new-uuid:
    - use: negotiate
      text: Send Negotiate with a new UUID.
      connection: any
      where: {UUID: {not: $ack.UUID}, segment: $ack.segment}
    - {use: negotiated}
    - {use: establish, where: {UUID: $negotiate.UUID}}
    - {use: established, where: {PreviousUUID: $ack.UUID}}
    - text: Send a RetransmitRequest for what the old UUID left undelivered.
      send: retransmit-request
      id: request
      where: {LastUUID: $ack.UUID}
    - {use: retransmission}
    - {include: heartbeats}
  large-gap:
    - use: gap
      text: Receive a message that shows a gap of more than 2500.
      where: {size: {above: 2500}}
    - use: request
      text: Send RetransmitRequests for the gap, 2500 at most in each.
      duty: true
      count: 2
    - {use: recovered, after: request#1}
    - {include: heartbeats-and-one-more}
  two-gaps:
    - {use: request, after: gap}
    - {use: gap, text: "Receive the replay, and find a further gap.", after: request}
    - {use: request, text: Send a RetransmitRequest for that gap., after: gap}
    - {use: recovered, after: request}
    - {include: heartbeats-and-one-more}
  resend-then-gap:
    - {use: gap, after: resent}
    - {use: request}
    - {use: recovered}
    - {include: heartbeats-and-one-more}
  gap-then-gap-fill:
    - {use: request, after: gap}
    - {use: recovered, after: request}
    - {text: Receive NotApplied., receive: not-applied, after: sent#1, id: not-applied}
    - text: Answer it with a gap fill.
      send: sequence
      after: not-applied
      where: {gap_fill: true, NextSeqNo: {above: $not-applied.FromSeqNo}}
      alternative: {send: [new-order, mass-quote], after: not-applied, where: {resend: true}}
    - {include: heartbeats-and-one-more}
  live-during-replay:
    - {use: request, after: gap}
    - text: Receive the replay with live messages in between.
      not_checked: that the system processed both in order
      after: request
      any_order:
        - {receive: any-report, where: {interleaved: true}}
        - {use: recovered}
    - {include: heartbeats-and-one-more}

  failover-orders:
    - {include: heartbeats}
    - {use: day-or-fak-order, text: Send a limit day or fill-and-kill order., id: applied}
    - {use: acked}
    - {use: day-or-fak-order, text: Send another.}
  failover-quote:
    - {include: heartbeats}
    - use: quotes
      text: Send a two-sided mass quote for at least two instruments of one group, each for more than 5.
      id: applied
      where: {sizes: {above: 5}}
    - {use: quote-acked}
  failover-same-uuid:
    - text: Resume the UUID and its numbers on the other gateway, unless a standby connection is established there.
      after: first-logon
      one_of:
        - {use: establish-elsewhere, where: {NextSeqNo: {above: $applied.SeqNum}}}
        - {use: establish-elsewhere, where: {position: {below: $first-logon.broke_off_at}}}
    - text: Receive the EstablishmentAck, or the standby's word that it is now the primary.
      one_of:
        - use: established
          where: {FaultToleranceIndicator: {not: Backup}, position: {above: $first-logon.broke_off_at}}
        - {receive: sequence, where: {promotion: true, position: {above: $first-logon.broke_off_at}}}
    - {include: failover-recovery}
  failover-new-uuid:
    - use: negotiate
      text: Send Negotiate with a new UUID to the other gateway.
      connection: any
      where:
        UUID: {above: $first-logon.UUID}
        gateway: {not: $first-logon.gateway}
        position: {above: $first-logon.broke_off_at}
    - {include: negotiated-logon}
    - {include: failover-recovery}
  failover-recovery:
    - {text: Send a RetransmitRequest., send: retransmit-request, id: request, duty: true}
    - {use: retransmission}
  orders-after-failover:
    - {use: day-or-fak-order, text: Send a limit day or fill-and-kill order.}
    - {use: acked}
    - {include: heartbeats-and-logoff}
  quotes-after-failover:
    - {use: quotes, text: Send another such mass quote., where: {sizes: {above: 5}}}
    - {use: quote-acked}
    - {include: heartbeats-and-logoff}

  fill-and-cancel-the-rest:
    - {use: filled}
    - {use: cancel, text: Cancel what is left.}
    - {use: cancelled}
  stop-triggers:
    - {use: acked}
    - {use: acked, text: Receive a second acknowledgement when the stop triggers.}
    - {include: fill-and-cancel-the-rest}
  acked-and-eliminated: [{use: acked}, {use: eliminated}]
  acked-and-filled: [{use: acked}, {use: filled}]
  two-orders-on-one-instrument:
    - {use: day-order, id: first}
    - {use: acked}
    - use: next-day-order
      text: Send a second limit day order for the same instrument.
      id: second
      where: {SecurityID: $first.SecurityID}
    - {use: acked}
  two-statuses:
    - {use: status, text: Receive the first order's status., about: first, after: mass-status}
    - {use: status, text: Receive the second order's status., about: second, after: mass-status}
  order-and-cancel-on-created:
    - {use: instrument-defined}
    - {use: order-on-created}
    - {use: acked}
    - {use: cancel}
    - {use: cancelled}
  repo-order:
    - {use: order-on-created}
    - {use: acked}
    - {use: cancel, when: {order_qualifiers: [day, fas]}}
    - {use: cancelled, when: {order_qualifiers: [day, fas]}}

  rfq:
    - {text: Send a request for quote., send: quote-request, id: rfq}
    - {text: Receive its acknowledgement., receive: quote-request-ack, answers: rfq, where: {QuoteStatus: Accepted}}
  cross-trades:
    - {use: side-acked, text: Receive the buy side's acknowledgement., id: buy, where: {Side: Buy}}
    - {use: side-acked, text: Receive the sell side's acknowledgement., id: sell, where: {Side: Sell}}
    - {use: filled, text: Receive the buy side's fill., about: buy, after: buy}
    - {use: filled, text: Receive the sell side's fill., about: sell, after: sell}

  order-cancelled-on-behalf:
    - {use: owner-order}
    - text: On the other session, cancel that order on the owner's behalf.
      id: cancel
      one_of:
        - {send: cancel, party: canceller, where: {OrigOrderUser: $order.owner, OrderID: $ack.OrderID}}
        - {send: cancel, party: canceller, where: {OrigOrderUser: $order.owner, OrderID: null, ClOrdID: $order.ClOrdID}}
    - {use: order-cancelled, text: "On the other session, receive the confirmation.", party: canceller}
    - use: order-cancelled
      text: On the owner's session, receive the confirmation.
      after: cancel
      shows: [OrigOrderUser, CancelText]
  owner-orders:
    - {use: owner-order, in_order: [{use: day-order, id: first}, {use: acked}]}
    - {use: owner-order, text: "On the owner's session, do so again.", in_order: [{use: next-day-order}, {use: acked}]}
  both-told-of-mass-action:
    - {use: mass-cancelled, text: "On the other session, receive the report that accepts it.", party: canceller}
    - text: On the owner's session, receive the report too.
      receive: mass-action-report
      after: mass-action
      where:
        MassActionResponse: Accepted
        MassActionScope: $mass-action.MassActionScope
        cancelled_orders: {includes: $order.order}
      shows: [OrigOrderUser, CancelText]
  both-told-of-quote-cancel:
    - {use: quote-cancelled, text: "On the other session, receive its acknowledgement.", party: canceller}
    - {use: owner-told-of-quote-cancel}
