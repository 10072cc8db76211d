# Steps that several tests share. A test takes one with `use`, and may add to it; it takes a run with `include`.
# Firms' own tests name these too. So a name stays, a run keeps its number of steps, and neither comes to need another id.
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
    where: {UUID: $first-logon.UUID, gateway: {not: [$first-logon.gateway, $first-logon.other_segments]}}
  log-on-elsewhere:
    send: [negotiate, establish]
    connection: any
    where:
      gateway: {not: [$first.gateway, $first.other_segments]}
      seconds: {at_most: $first.seconds, plus: 600}
      position: {below: $first.next_logon_at}
      last_logon_at: {below: $first.position}
  send-sequence: {text: Send a Sequence., send: sequence}
  receive-sequence: {text: Receive a Sequence., receive: sequence}
  send-terminate: {text: Send Terminate., send: terminate}
  receive-terminate: {text: Receive Terminate., receive: terminate}
  establish-again:
    use: establish
    connection: any
    where: {segment: $quote.segment, last_logon_at: {below: $quote.position}}

  gap: {text: Receive a message that shows a gap in CME's numbers., event: gap, id: gap, holds: all-requests}
  request:
    text: Send a RetransmitRequest for the gap.
    send: retransmit-request
    id: request
    of_gap: last-gap
    where: {recovers: true}
  replayed: {receive: any-report, where: {PossRetransFlag: 1}}
  recovered:
    text: Receive the replay, until nothing is missing.
    not_checked: that the system processed the replayed messages
    in_order:
      - {use: replayed, of_gap: last-gap}
      - {event: gap-closed, where: {position: {above: $last-gap.recovered_at}}}
  interleaved: {receive: any-report, after: request, of_gap: last-gap, where: {interleaved: true}}
  retransmission:
    text: Receive the Retransmission and the undelivered messages.
    not_checked: that the system processed the replayed messages
    in_order: [{receive: retransmission, answers: request}, {use: replayed, holds: all-requests}]
  report-retransmitted:
    use: retransmission
    text: Receive the Retransmission and the undelivered execution report.
    in_order:
      - {receive: retransmission, answers: request}
      - use: replayed
        receive: [order-ack, mass-quote-ack, fill, spread-fill, elimination, cancel-ack]
        holds: all-requests
  not-applied: {text: Receive NotApplied., receive: not-applied, id: not-applied, names: all-requests}

  order: {text: Send an order., send: new-order, id: order}
  limit-order: {use: order, text: Send a limit order., where: {OrdType: Limit}}
  day-order: {use: limit-order, text: Send a limit day order., where: {TimeInForce: [Day, null]}}
  next-day-order: {use: day-order, after: order}
  fak-order: {use: limit-order, text: Send a limit fill-and-kill order., where: {TimeInForce: FillAndKill}}
  day-or-fak-order:
    use: limit-order
    where: {TimeInForce: [Day, null, FillAndKill, FillOrKill]}
  acked: {text: Receive the order's acknowledgement., receive: order-ack, id: ack, about: order}
  filled:
    text: Receive a fill of the order.
    receive: fill
    id: fill
    about: order
    shows: [LastPx, LastQty, LeavesQty]
    not_checked: that the system processed the fill
  eliminated: {text: Receive the order's elimination., receive: elimination, about: order}
  cancel: {text: Cancel the order., send: cancel, id: cancel, about: order}
  order-cancelled: {text: Receive the order's cancellation., receive: cancel-ack, about: order}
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
    where:
      SecExecID: $fill.SecExecID
      LastPx: $fill.LastPx
      LastQty: $fill.LastQty
      Side: $fill.Side
      SecurityID: $fill.SecurityID
      rejected: false
  rejected: {text: Receive the order's reject., receive: order-reject, about: order, provoked: true, shows: [OrdRejReason]}
  answered-or-not-applied: {text: "After the BusinessReject, send an order and receive an execution report or NotApplied."}
  report-or-not-applied:
    one_of: [{receive: [order-ack, order-reject, elimination, fill], about: order}, {receive: not-applied, names: order}]
  ask-status: {text: Ask for the order's status., send: order-status, id: ask-status, about: order}
  order-status: {text: Receive the order's status., receive: status-report, answers: ask-status, about: order, shows: [OrdStatus]}
  status-found: {use: order-status, where: {OrdStatus: {not: Undefined}}}
  mass-action: {send: mass-action, id: mass-action, where: {OrigOrderUser: null}}
  mass-status: {send: mass-status, id: mass-status}
  business-rejected:
    text: Receive a BusinessReject for the request.
    receive: business-reject
    answers: previous
    provoked: true
    shows: [BusinessRejectReason]
  mass-cancelled:
    text: Receive the mass action report, which cancels the orders.
    receive: mass-action-report
    answers: mass-action
    where: {MassActionResponse: Accepted, cancelled_orders: {includes: $first.order}}
    shows: [MassActionScope, MassActionResponse]
  status:
    receive: status-report
    answers: mass-status
    where: {OrdStatus: {not: Undefined}}
    shows: [OrdStatus, LastRptRequested, MassStatusReqID]

  any-quote: {text: Send a mass quote., send: mass-quote, id: quote}
  quote: {use: any-quote, text: Send a two-sided mass quote., where: {sides: 2}}
  quotes:
    use: quote
    text: Send a two-sided mass quote for at least two instruments of one group.
    where: {quotes: {at_least: 2}, one_group: true}
  quote-acked:
    text: Receive the mass quote's acknowledgement.
    receive: mass-quote-ack
    id: ack
    answers: quote
    where: {QuoteStatus: Accepted}
  quote-accepted: {use: quote-acked, where: {accepted_count: {at_least: 1}}}
  quotes-accepted: {use: quote-acked, where: {accepted_count: {at_least: 2}}}
  quote-filled:
    receive: fill
    answers: quote
    shows: [LastPx, LastQty, LeavesQty]
    not_checked: that the system processed the fill
  quote-cancel: {send: quote-cancel, id: quote-cancel}
  own-quotes-cancel: {use: quote-cancel, while_working: quote, where: {OrigOrderUser: null}}
  quote-cancelled:
    text: Receive the quote cancel's acknowledgement.
    receive: quote-cancel-ack
    answers: quote-cancel
    where: {QuoteStatus: {not: Rejected}}
  quotes-cancelled: {use: quote-cancelled, where: {NoProcessedEntries: {above: 0}}}
  recover-quote-cancel:
    text: Send a RetransmitRequest, and receive the quote cancel in the replay.
    in_order:
      - {send: retransmit-request}
      - receive: quote-cancel-ack
        holds: all-requests
        where: {PossRetransFlag: 1, UnsolicitedCancelType: {not: [null, "0", F]}}
        shows: [UnsolicitedCancelType]

  cross:
    text: Send a cross for more than 10 on each side.
    send: cross
    id: cross
    where: {NoSides.OrderQty: {above: 10}}
  r-cross:
    use: cross
    text: After the waiting time, send a cross on the RFQ's instrument for more than 10 on each side.
    where: {CrossType: {not: 21}, rfq: $rfq.self}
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
      - {use: define-instrument, when: {suite: {not: brokertec}}}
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
    where: {PartyDetailsListReqID: $definition.PartyDetailsListReqID, party: $definition.party}
    shows: [PartyDetailsListReqID]

  owner-order:
    text: On the owner's session, send a limit day order and receive its acknowledgement.
    in_order: [{use: day-order}, {use: acked}]
  owner-quote:
    text: On the owner's session, send a mass quote and receive its acknowledgement.
    in_order: [{use: any-quote}, {use: quote-accepted}]
  mass-action-on-behalf:
    send: mass-action
    id: mass-action
    party: canceller
    where: {OrigOrderUser: $order.owner}
  quote-cancel-on-behalf:
    use: quote-cancel
    party: canceller
    while_working: quote
    where: {OrigOrderUser: $quote.owner}
  owner-told-of-quote-cancel:
    text: On the owner's session, receive the quote cancel's acknowledgement.
    receive: quote-cancel-ack
    after: quote-cancel
    where:
      QuoteStatus: $quote-cancel.QuoteCancelType
      OrigOrderUser: $quote-cancel.OrigOrderUser
      NoProcessedEntries: {above: 0}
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
    - {use: send-sequence, text: Send a Sequence after CME's.}
  heartbeats-and-logoff:
    - {include: heartbeats}
    - {use: send-terminate}
    - {use: receive-terminate}

  recovery-under-a-new-uuid:
    - use: negotiate
      text: Send Negotiate with a new UUID.
      connection: any
      where: {UUID: {not: $ack.UUID}, gateway: $ack.gateway}
    - {use: negotiated}
    - {use: establish, where: {UUID: $negotiate.UUID}}
    - {use: established, where: {PreviousUUID: $ack.UUID}}
    - text: Send a RetransmitRequest for what the old UUID left undelivered.
      send: retransmit-request
      id: request
      where: {LastUUID: $ack.UUID}
    - {use: report-retransmitted}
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
    - {use: gap, text: "Receive the replay, and find a further gap.", after: request, where: {in_response: true}}
    - {use: request, text: Send a RetransmitRequest for the second gap., after: gap}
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
    - {use: not-applied, after: sent}
    - text: Answer the NotApplied with a gap fill.
      send: sequence
      after: not-applied
      answers: not-applied
      where: {gap_fill: true, NextSeqNo: {above: $not-applied.FromSeqNo}}
      alternative: {send: [new-order, mass-quote], after: not-applied, answers: not-applied, where: {resend: true}}
    - {include: heartbeats-and-one-more}
  live-during-replay:
    - {use: request, after: gap}
    - text: Receive the replay with live messages in between.
      not_checked: that the system processed both in order
      after: request
      any_order:
        - {use: interleaved}
        - {use: recovered}
    - {include: heartbeats-and-one-more}

  failover-orders:
    - {include: heartbeats}
    - text: Send a limit day order, or fill-and-kill on cgw or from a system that has no day orders.
      id: applied
      one_of:
        - {use: day-order, when: {suite: brokertec}}
        - use: day-or-fak-order
          when: [{suite: {not: brokertec}}, {order_qualifiers: true, either: {order_qualifiers: {not: [day, fas, passive]}}}]
    - {use: acked}
    - use: day-or-fak-order
      text: Send a second order for the instrument, before the gateway fails.
      where: {SecurityID: $applied.SecurityID, rejected: false}
  failover-quote:
    - {include: heartbeats}
    - use: quotes
      text: Send a two-sided mass quote for at least two instruments of one group, each for more than 5.
      id: applied
      where: {sizes: {above: 5}}
    - {use: quotes-accepted}
  failover-same-uuid:
    - text: Resume the UUID and its numbers on the other gateway, unless a standby connection is established there.
      given: failover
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
      given: failover
      connection: any
      where:
        UUID: {above: $first-logon.UUID}
        gateway: {not: [$first-logon.gateway, $first-logon.other_segments]}
        position: {above: $first-logon.broke_off_at}
    - {include: negotiated-logon}
    - {include: failover-recovery}
  failover-recovery:
    - {text: Send a RetransmitRequest for what the failover left undelivered., send: retransmit-request, id: request, duty: true}
    - {use: retransmission}
  orders-after-failover:
    - {use: day-or-fak-order, text: "On the new primary, send a limit day or fill-and-kill order."}
    - {use: acked, text: Receive the order's execution report., receive: [order-ack, fill, elimination]}
    - {include: heartbeats-and-logoff}
  quotes-after-failover:
    - use: quotes
      text: On the new primary, send a two-sided mass quote for at least two instruments of one group, each for more than 5.
      where: {sizes: {above: 5}}
    - {use: quotes-accepted}
    - {include: heartbeats-and-logoff}

  fill-and-cancel-the-rest:
    - {use: filled}
    - {use: cancel, text: Cancel what is left of the order.}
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
    - text: Send an order on the new instrument.
      one_of:
        - {use: order-on-created, id: resting, where: {TimeInForce: {not: [FillAndKill, FillOrKill]}}}
        - use: order-on-created
          where: {TimeInForce: [FillAndKill, FillOrKill]}
          when: {order_qualifiers: {not: [day, fas, passive]}}
    - {use: acked}
    - {use: cancel, text: "Cancel the order, unless it is fill-and-kill or fill-or-kill.", only_with: resting}
    - {use: cancelled, only_with: resting}

  rfq:
    - {text: Send a request for quote., send: quote-request, id: rfq}
    - {text: Receive the request's acknowledgement., receive: quote-request-ack, answers: rfq, where: {QuoteStatus: Accepted}}
  cross-trades:
    - {use: side-acked, text: Receive the buy side's acknowledgement., id: buy, where: {Side: Buy}}
    - {use: side-acked, text: Receive the sell side's acknowledgement., id: sell, where: {Side: Sell}}
    - {use: filled, text: Receive the buy side's fill., about: buy, after: buy}
    - {use: filled, text: Receive the sell side's fill., about: sell, after: sell}

  order-cancelled-on-behalf:
    - {use: owner-order}
    - text: On the other session, cancel the order on the owner's behalf.
      id: cancel
      one_of:
        - {send: cancel, party: canceller, where: {OrigOrderUser: $order.owner, OrderID: $ack.OrderID}}
        - {send: cancel, party: canceller, where: {OrigOrderUser: $order.owner, OrderID: null, ClOrdID: $order.ClOrdID}}
    - {use: order-cancelled, text: "On the other session, receive the cancel's confirmation.", party: canceller}
    - use: order-cancelled
      text: On the owner's session, receive the cancel's confirmation.
      after: cancel
      shows: [OrigOrderUser, CancelText]
  owner-orders:
    - {use: owner-order, in_order: [{use: day-order, id: first}, {use: acked}]}
    - text: On the owner's session, send a second limit day order for the instrument and receive its acknowledgement.
      in_order: [{use: next-day-order, where: {SecurityID: $first.SecurityID}}, {use: acked}]
  both-told-of-mass-action:
    - use: mass-cancelled
      text: On the other session, receive the report that cancels the orders.
      party: canceller
      where: {cancelled_orders: {includes_all: [$first.order, $order.order]}}
    - text: On the owner's session, receive the mass action report too.
      receive: mass-action-report
      after: mass-action
      where:
        MassActionResponse: Accepted
        MassActionScope: $mass-action.MassActionScope
        OrigOrderUser: $mass-action.OrigOrderUser
        cancelled_orders: {includes_all: [$first.order, $order.order]}
      shows: [OrigOrderUser, CancelText]
  both-told-of-quote-cancel:
    - {use: quote-cancelled, text: "On the other session, receive the quote cancel's acknowledgement.", party: canceller}
    - {use: owner-told-of-quote-cancel}
