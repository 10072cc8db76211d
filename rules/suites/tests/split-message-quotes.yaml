title: Session Queue for Single Split Message (Mass Quotes)
purpose: The client handles an acknowledgement which says that its mass quote was delayed as a split message.
when: {mass_quote: true}
steps:
  - {use: any-quote, text: Send a one-sided mass quote., where: {sides: 1}}
  - use: quote-accepted
    text: Receive the mass quote's acknowledgement, marked as delayed.
    where: {SplitMsg: {not: null}}
    shows: [SplitMsg, DelayDuration, DelayToTime]
departs: The manual asks for DelayDuration, which is unused; DelayToTime is shown beside it.
