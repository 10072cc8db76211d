title: iLink 3 for Market Segment Gateway, futures and options
manual: AutoCert+ iLink 3.x help pages for Market Segment Gateway, undated
note: >-
  CME's list of tests for msgw was not found, so this list is inferred: it has the session and failover tests of brokertec
  and the business tests of cgw. Only 11 tests were compared with CME's pages.
# Those are keepalive-lapse, key-rotation, midweek-new-uuid-quotes, bidirectional-gap-fill-quotes, realtime-during-resend,
# failover-rebind, quote-cancel-set, mass-action-segment, stop-order, gtc-gtd and route-through.
# It lacks mass-status-all, which only the Convenience Gateway supports.
questions:
  midweek_connections:
  failover_connections:
  key_rotation:
  not_applied_responses:
  fault_tolerance:
  instrument_types:
  products: [interest-rate, energy, equity, fx, commodity]
  order_entry:
  mass_quote:
  spreads:
  order_types:
  order_qualifiers: [day, gtc, gtd, fak]
  cancel_without_order_id:
  replace:
  replace_ifm:
  replace_without_order_id:
  min_quantity:
  display_quantity:
  give_up:
  route_through:
  quote_cancels:
  mass_quote_uds:
  order_entry_modes:
  cross:
  r_cross_equity:
  r_cross_other:
  cross_cancel:
  c_cross:
  uds:
  uds_covered:
  uds_combo:
  uds_recursive:
  uds_orders:
  mass_cancel:
  mass_cancel_scopes:
  order_status:
  mass_status:
  mass_status_scopes: [segment, group, instrument]
  quote_request:
  party_details:
  cob:
  cob_order_cancel:
  cob_mass_action:
  cob_mass_action_scopes:
  cob_quote_cancel:
  cob_quote_cancel_scopes:
  cob_quote_block:
  cob_quote_block_scopes:
  acknowledge_block_limits:
  cob_order_status:
  acknowledge_cancel_on_disconnect:
tests:
  primary-gateway-enforcement: {same_as: brokertec}
  beginning-of-week-logon: {same_as: brokertec}
  beginning-of-week-gt-orders: {same_as: brokertec}
  midweek-rebind: {same_as: brokertec}
  midweek-rebind-quotes: {same_as: brokertec}
  midweek-new-uuid: {same_as: brokertec}
  midweek-new-uuid-quotes: {same_as: brokertec}
  key-rotation: {same_as: brokertec}
  reset-uuid: {same_as: brokertec}
  keepalive-lapse: {same_as: brokertec}
  gap-over-2500: {same_as: brokertec}
  gap-over-2500-quotes: {same_as: brokertec}
  multiple-gaps: {same_as: brokertec}
  multiple-gaps-quotes: {same_as: brokertec}
  bidirectional-resend: {same_as: brokertec}
  bidirectional-gap-fill: {same_as: brokertec}
  bidirectional-resend-quotes: {same_as: brokertec}
  bidirectional-gap-fill-quotes: {same_as: brokertec}
  realtime-during-resend: {same_as: brokertec}
  realtime-during-resend-fak: {same_as: brokertec}
  realtime-during-resend-quotes: {same_as: brokertec}
  manual-indicator-manual: {same_as: cgw}
  manual-indicator-ats: {same_as: cgw}
  manual-indicator-semi: {same_as: cgw}
  manual-indicator-manual-quotes: {same_as: cgw}
  manual-indicator-ats-quotes: {same_as: cgw}
  manual-indicator-semi-quotes: {same_as: cgw}
  mass-quote-submission: {same_as: cgw}
  modify-quote: {same_as: cgw}
  quote-cancel-instrument: {same_as: cgw}
  quote-cancel-group: {same_as: cgw}
  quote-cancel-all: {same_as: cgw}
  unsolicited-quote-cancel: {same_as: cgw}
  quote-cancel-set: {same_as: cgw}
  outright-complete: {same_as: cgw}
  spread-complete: {same_as: cgw}
  fak-order: {same_as: cgw}
  multiple-replace: {same_as: cgw}
  replace-ifm: {same_as: cgw}
  replace-without-order-id: {same_as: cgw}
  cancel-without-order-id: {same_as: cgw}
  min-qty: {same_as: cgw}
  display-qty: {same_as: cgw}
  display-qty-replace: {same_as: cgw}
  processing-rejects: {same_as: cgw}
  secdef-business-reject: {same_as: cgw}
  secdef-reject: {same_as: cgw}
  mass-action-segment: {same_as: cgw}
  mass-action-group: {same_as: cgw}
  mass-action-instrument: {same_as: cgw}
  order-status: {same_as: cgw}
  mass-status-group: {same_as: cgw}
  mass-status-instrument: {same_as: cgw}
  mass-status-segment: {same_as: cgw}
  party-pre-registration: {same_as: cgw}
  market-limit-order: {same_as: cgw}
  market-order: {same_as: cgw}
  stop-limit-order: {same_as: cgw}
  stop-order: {same_as: cgw}
  give-up: {same_as: cgw}
  gtc-gtd: {same_as: cgw}
  route-through: {same_as: cgw}
  uds-covered: {same_as: cgw}
  uds-combo: {same_as: cgw}
  uds-existing: {same_as: cgw}
  uds-recursive: {same_as: cgw}
  mass-quote-protection: {same_as: cgw}
  mass-quote-uds: {same_as: cgw}
  cross-equity: {same_as: cgw}
  cross-non-equity: {same_as: cgw}
  cross-reject: {same_as: cgw}
  committed-cross: {same_as: cgw}
  committed-cross-reject: {same_as: cgw}
  cross-cancel: {same_as: cgw}
  quote-request: {same_as: cgw}
  cob-order-cancel: {same_as: cgw}
  cob-mass-action-segment: {same_as: cgw}
  cob-mass-action-group: {same_as: cgw}
  cob-mass-action-instrument: {same_as: cgw}
  cob-quote-cancel-all: {same_as: cgw}
  cob-quote-cancel-all-block: {same_as: cgw}
  cob-quote-cancel-all-unblock: {same_as: cgw}
  cob-quote-cancel-group: {same_as: cgw}
  cob-order-status: {same_as: cgw}
  failover-rebind: {same_as: brokertec}
  failover-new-uuid: {same_as: brokertec}
  failover-rebind-quotes: {same_as: brokertec}
  failover-new-uuid-quotes: {same_as: brokertec}
