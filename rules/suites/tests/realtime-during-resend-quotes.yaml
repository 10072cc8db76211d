title: Process Real-Time Mass Quote Messages During a Resend Response
layer: session
purpose: A quoting client copes with live messages in the middle of a replay.
when: {mass_quote: true}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {use: interleaved}}
steps:
  - use: quotes
    text: Send a two-sided mass quote for at least two outrights of one group, each for more than 10.
    where: {sizes: {above: 10}, outright: true, accepted_count: {at_least: 2}}
  - {use: gap}
  - {include: live-during-replay}
