title: Receiving and Processing Multiple Gaps (Mass Quote)
layer: session
purpose: A quoting client notices a second gap while it recovers the first.
when: {mass_quote: true}
rules: [Exchange's numbers]
trigger: 3
recognised_at: 5
steps:
  - {use: quote, text: Send a two-sided mass quote for more than 5., where: {sizes: {above: 5}}}
  - {use: quote-accepted}
  - {use: gap}
  - {include: two-gaps}
