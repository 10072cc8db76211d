# Every question of the interviews. A suite lists those it asks, and may narrow their choices.
midweek_connections: {text: "How does the system reconnect in mid-week?", choices: [same-uuid, new-uuid]}
failover_connections: {text: "How does it log on after a gateway failover?", choices: [same-uuid, new-uuid]}
key_rotation: {text: "Can it change its key pair in mid-week?"}
not_applied_responses: {text: "How does it answer NotApplied?", choices: [gap-fill, resend]}
fault_tolerance: {text: "Does it support fault tolerance?"}
instrument_types: {text: "Which types of instrument does it trade?", choices: [futures, options], needs_no_test: true}
products:
  text: Which products does it trade?
  choices: [interest-rate, energy, equity, fx, commodity, us-treasuries, us-repo, eu-repo, eu-bonds]
  needs_no_test: true
order_entry: {text: "Does it enter orders?"}
mass_quote: {text: "Does it send mass quotes?"}
spreads: {text: "Does it trade spreads?", follows: order_entry}
order_types:
  follows: order_entry
  text: Which order types does it send?
  choices: [limit, market-limit, market, stop-limit, stop]
  needs_no_test: [limit]
order_qualifiers:
  follows: order_entry
  text: Which order qualifiers does it use?
  choices: [day, gtc, gtd, fak, fas, passive, faki, faki-min, fok, aon, only-best]
cancel_without_order_id: {text: "Does it cancel without an OrderID?", follows: order_entry}
replace: {text: "Does it modify orders with cancel-replace?", follows: order_entry}
replace_ifm: {text: "Does it use in-flight mitigation?", follows: replace}
replace_without_order_id: {text: "Does it replace without an OrderID?", follows: replace}
min_quantity: {text: "Does it use a minimum quantity?", follows: order_entry}
display_quantity: {text: "Does it use a display quantity?", follows: order_entry}
give_up: {text: "Does it give up orders to another firm?", follows: order_entry}
route_through: {text: "Does it trade for several Firm IDs on one session?", follows: order_entry}
quote_cancels: {text: "At which levels does it cancel quotes?", choices: [all, instrument, group, set]}
mass_quote_uds: {text: "Does it quote user-defined spreads?", follows: mass_quote}
order_entry_modes: {text: "Who decides its orders?", choices: [manual, ats, semi-automated]}
cross: {text: "Does it send crosses?"}
r_cross_equity: {text: "Does it send R-Crosses on equity products?", follows: cross}
r_cross_other: {text: "Does it send R-Crosses on other products?", follows: cross}
cross_cancel: {text: "Does it cancel what is left of a cross?", follows: cross}
c_cross: {text: "Does it send committed crosses?", follows: cross}
uds: {text: "Does it support user-defined spreads?"}
uds_covered: {text: "Does it create covered options?", follows: uds}
uds_combo: {text: "Does it create option combos?", follows: uds}
uds_recursive: {text: "Does it create spreads whose legs are user-defined spreads?", follows: uds}
uds_orders: {text: "Does it send orders on user-defined spreads?", follows: uds}
mass_cancel: {text: "Does it cancel orders with a mass action?", follows: order_entry}
mass_cancel_scopes: {text: "At which levels does it mass cancel?", choices: [segment, group, instrument], follows: mass_cancel}
order_status: {text: "Does it ask for an order's status?", follows: order_entry}
mass_status: {text: "Does it ask for the status of many orders at once?", follows: order_entry}
mass_status_scopes: {text: "At which levels does it ask?", choices: [segment, group, instrument, all], follows: mass_status}
quote_request: {text: "Does it send requests for quote?"}
party_details: {text: "How does it give its party details?", choices: [pre-registered, on-demand], needs_no_test: true}
cob: {text: "Does it cancel on behalf of another session?"}
cob_order_cancel: {text: "Does it do so with an order cancel?", follows: cob}
cob_mass_action: {text: "Does it do so with a mass action?", follows: cob}
cob_mass_action_scopes: {text: "At which levels does it mass cancel on behalf?", choices: [segment, group, instrument], follows: cob_mass_action}
cob_quote_cancel: {text: "Does it cancel quotes on behalf, without blocking new ones?", follows: cob}
cob_quote_cancel_scopes: {text: "At which levels, without a block?", choices: [all, instrument, group, set], follows: cob_quote_cancel}
cob_quote_block: {text: "Does it block and unblock another session's quotes?", follows: cob}
cob_quote_block_scopes: {text: "At which levels, with a block?", choices: [all, group], follows: cob_quote_block}
acknowledge_block_limits: {text: "Do you know that a block by instrument or quote set is rejected?", follows: cob_quote_block, needs_no_test: true}
cob_order_status: {text: "Does it ask for the status of an order cancelled on behalf?", follows: cob}
acknowledge_cancel_on_disconnect: {text: "Do you know that Cancel on Disconnect is best effort, and spares GTC and GTD?", needs_no_test: true}
tailor_made_repos: {text: "Which tailor-made repos does it create?", choices: [us, eu]}
self_match_prevention: {text: "Does it use self-match prevention?", follows: order_entry}
good_till_orders: {text: "Does it send good-till orders for US Treasuries?", follows: order_entry}
good_till_types: {text: "Which good-till orders?", choices: [gtc, gtd], follows: good_till_orders}
bilateral: {text: "Does it trade bilaterally?", follows: order_entry}
acknowledge_short_codes: {text: "Do you know that production rejects an unregistered Executor or IDMShortCode?", needs_no_test: true}
acknowledge_good_till_format: {text: "Do you know that good-till orders at the start of the week are tested on demand only?", needs_no_test: true}
protections:
  text: Which mass quote protections does it use?
  choices: [new-quote-fill, execution, traded-quantity, buy-sell]
